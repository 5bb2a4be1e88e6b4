file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB program_sources CONFIGURE_DEPENDS cli/*.c)
list(FILTER sources EXCLUDE REGEX "/online/cli/")

add_library(online_objects OBJECT ${sources})

# The program, the tests and the Python module link this archive, and so load nothing of ours.
add_library(online STATIC $<TARGET_OBJECTS:online_objects>)
# Exact amplitudes come through the public call of the solver.
target_link_libraries(online PUBLIC offline common)

# Some public functions are in common/ and offline/, where nothing in online/ need call them.
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_library(libkerrnit SHARED $<TARGET_OBJECTS:online_objects>)
target_link_libraries(libkerrnit PRIVATE -Wl,--whole-archive offline nit common
                                         -Wl,--no-whole-archive online_libraries)
target_link_options(libkerrnit PRIVATE LINKER:--version-script=${exports})
target_include_directories(libkerrnit INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(libkerrnit PROPERTIES OUTPUT_NAME kerrnit EXPORT_NAME kerrnit
                      VERSION ${PROJECT_VERSION} SOVERSION 1
                      LINK_DEPENDS ${exports})

add_executable(kerrnit ${program_sources})
target_link_libraries(kerrnit PRIVATE online common ${program_libraries})
