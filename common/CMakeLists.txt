file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE format_sources CONFIGURE_DEPENDS formats/*.c)
list(FILTER sources EXCLUDE REGEX "/common/formats/")

set(build_info ${CMAKE_CURRENT_BINARY_DIR}/build_info.c)
add_custom_target(build_info BYPRODUCTS ${build_info} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DOUTPUT=${build_info}
            "-DCOMPILER=${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}"
            "-DOPTIONS=${CMAKE_BUILD_TYPE} ${KERRNIT_TUNING}"
            -P ${PROJECT_SOURCE_DIR}/cmake/BuildInfo.cmake)

add_library(common_objects OBJECT ${sources} ${build_info})
add_dependencies(common_objects build_info)
target_link_libraries(common_objects PRIVATE text_libraries)

# Only formats/ touches HDF5, so it alone is compiled once for each flavour of that library.
function(kerrnit_add_common target hdf5)
    add_library(${target} STATIC ${format_sources} $<TARGET_OBJECTS:common_objects>)
    target_link_libraries(${target} INTERFACE text_libraries)
    target_include_directories(${target} SYSTEM
                               PRIVATE $<TARGET_PROPERTY:${hdf5},INTERFACE_INCLUDE_DIRECTORIES>)
endfunction()

kerrnit_add_common(common hdf5_online)
if(KERRNIT_OFFLINE)
    kerrnit_add_common(common_parallel hdf5_parallel)
endif()
