# The package has two extension modules: _library, which cffi writes from the public header, and
# _callbacks. Both keep to the stable ABI, so one build serves every Python from 3.11 on.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
set(package ${CMAKE_CURRENT_BINARY_DIR}/kerrnit)

set(include ${PROJECT_SOURCE_DIR}/common/include)
set(writer ${CMAKE_CURRENT_SOURCE_DIR}/write_binding.py)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${include}/*.h)
add_custom_command(OUTPUT binding.c DEPENDS ${writer} ${headers} VERBATIM
                   COMMAND Python::Interpreter ${writer} ${CMAKE_C_COMPILER} ${include} binding.c)
set_source_files_properties(binding.c PROPERTIES COMPILE_OPTIONS "-w;-O1")

Python_add_library(_library MODULE binding.c)
Python_add_library(_callbacks MODULE callbacks.c)
target_link_libraries(_library PRIVATE libkerrnit)
set_target_properties(_library PROPERTIES INSTALL_RPATH $ORIGIN)
set_target_properties(_library _callbacks PROPERTIES SUFFIX .abi3.so
                      LIBRARY_OUTPUT_DIRECTORY ${package} COMPILE_DEFINITIONS Py_LIMITED_API=0x030b0000)

# With these links, PYTHONPATH=build/python imports the package without installing it.
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/kerrnit
     kerrnit/*.py)
foreach(module IN LISTS modules)
    get_filename_component(folder ${package}/${module} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/kerrnit/${module} ${package}/${module} SYMBOLIC)
endforeach()

# A wheel holds no links, so the library goes in once, under its soname. That copy is not
# relinked, so it is built with the search path of an installed one.
set_target_properties(libkerrnit PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
get_target_property(soversion libkerrnit SOVERSION)
set(component COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS _library _callbacks DESTINATION kerrnit ${component})
install(PROGRAMS $<TARGET_FILE:libkerrnit> DESTINATION kerrnit RENAME libkerrnit.so.${soversion}
        ${component})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/data/ DESTINATION kerrnit/share/kerrnit ${component}
        PATTERN survey EXCLUDE) # only kerrnit-offline reads the survey
