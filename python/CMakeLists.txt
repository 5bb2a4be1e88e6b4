# The package loads one library through ctypes: the online side, and the table builder.
add_library(python_module MODULE support.c $<TARGET_OBJECTS:online_objects>)
target_link_libraries(python_module PRIVATE -Wl,--whole-archive nit common -Wl,--no-whole-archive
                                            online_libraries)
target_link_options(python_module PRIVATE
                    LINKER:--version-script=${PROJECT_SOURCE_DIR}/online/exports.map)
set(package ${CMAKE_CURRENT_BINARY_DIR}/kerrnit)
set_target_properties(python_module PROPERTIES OUTPUT_NAME kerrnit_python
                                               LIBRARY_OUTPUT_DIRECTORY ${package})

# With these links, PYTHONPATH=build/python imports the package without installing it.
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/kerrnit kerrnit/*.py)
foreach(module IN LISTS modules)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/kerrnit/${module} ${package}/${module} SYMBOLIC)
endforeach()

install(TARGETS python_module DESTINATION kerrnit COMPONENT python EXCLUDE_FROM_ALL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/data/ DESTINATION kerrnit/share/kerrnit COMPONENT python
        EXCLUDE_FROM_ALL)
