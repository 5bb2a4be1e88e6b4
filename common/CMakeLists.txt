# Only formats/ touches HDF5, so it alone is compiled once for each flavour of that library.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE format_sources CONFIGURE_DEPENDS formats/*.c)
list(FILTER sources EXCLUDE REGEX "/common/formats/")

add_library(common_objects OBJECT ${sources})
target_link_libraries(common_objects PUBLIC GSL::gsl Threads::Threads m)

function(kerrnit_add_common target hdf5)
    add_library(${target} STATIC ${format_sources} $<TARGET_OBJECTS:common_objects>)
    target_link_libraries(${target} PUBLIC ${hdf5} GSL::gsl Threads::Threads ${CMAKE_DL_LIBS} m)
endfunction()

kerrnit_add_common(common hdf5_online)
if(KERRNIT_OFFLINE)
    kerrnit_add_common(common_parallel hdf5_parallel)
endif()
