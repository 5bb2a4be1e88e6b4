# The code looks for the shipped models in share/kerrnit/data, beside or above the binary that holds
# it. No path is compiled in, so an installation can move. The build tree has the same layout.
set(KERRNIT_SHARE share/kerrnit)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${KERRNIT_SHARE})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/data ${PROJECT_BINARY_DIR}/${KERRNIT_SHARE}/data SYMBOLIC)
