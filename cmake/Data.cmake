# The library looks for the models in share/kerrnit, above the binary that holds it. No
# path is compiled in, so an installation can move. The build tree has the same layout.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/data ${PROJECT_BINARY_DIR}/share/kerrnit SYMBOLIC)
