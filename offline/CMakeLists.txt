# The physics knows nothing of MPI or files; only driver/ does.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS nit/*.c model/*.c fluxes/*.c)
add_library(offline STATIC ${sources} ../common/error.c)
target_link_libraries(offline PUBLIC GSL::gsl PkgConfig::FFTW m)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/teukolsky/CMakeLists.txt)
    add_subdirectory(teukolsky)
    target_link_libraries(offline PUBLIC teukolsky)
endif()

if(KERRNIT_OFFLINE AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/driver/main.c)
    file(GLOB_RECURSE driver_sources CONFIGURE_DEPENDS driver/*.c)
    add_executable(kerrnit-offline ${driver_sources})
    target_link_libraries(kerrnit-offline PRIVATE offline common_parallel MPI::MPI_C)
endif()
