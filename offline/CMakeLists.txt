# The physics knows nothing of MPI or files; only driver/ does. Python needs nit/ alone.
file(GLOB_RECURSE nit_sources CONFIGURE_DEPENDS nit/*.c)
add_library(nit STATIC EXCLUDE_FROM_ALL ${nit_sources} ../common/error.c)

if(NOT KERRNIT_OFFLINE AND NOT KERRNIT_TESTS)
    return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS model/*.c fluxes/*.c)
add_library(offline STATIC ${sources} ../common/error.c)
target_link_libraries(offline PUBLIC nit)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/teukolsky/CMakeLists.txt)
    add_subdirectory(teukolsky)
    target_link_libraries(offline PUBLIC teukolsky)
endif()

if(KERRNIT_OFFLINE AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/driver/main.c)
    file(GLOB_RECURSE driver_sources CONFIGURE_DEPENDS driver/*.c)
    add_executable(kerrnit-offline ${driver_sources})
    target_link_libraries(kerrnit-offline
                          PRIVATE offline $<$<TARGET_EXISTS:teukolsky>:teukolsky> nit
                                  common_parallel offline_libraries)
endif()
