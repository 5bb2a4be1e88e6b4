# Finds the libraries. Our own archives name none of them, so that each binary can choose: it links
# `online_libraries` or `offline_libraries`, which differ in their flavour of HDF5.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(GSL REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
include_directories(SYSTEM ${GSL_INCLUDE_DIRS} ${FFTW_INCLUDE_DIRS})

set(without_offline "or configure with -DKERRNIT_OFFLINE=OFF to build the online side alone.")

# Uses Debian's pkg-config module where it exists, since FindHDF5 remembers only one of the serial
# and parallel libraries. A cluster usually offers one HDF5, which then serves both programs.
function(kerrnit_find_hdf5 target module)
    add_library(${target} INTERFACE)
    pkg_check_modules(${target}_pc QUIET IMPORTED_TARGET ${module})
    if(${target}_pc_FOUND)
        target_link_libraries(${target} INTERFACE PkgConfig::${target}_pc)
        return()
    endif()
    set(HDF5_PREFER_PARALLEL ${KERRNIT_OFFLINE})
    find_package(HDF5 1.10.3 REQUIRED COMPONENTS C)
    target_include_directories(${target} SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
    target_link_libraries(${target} INTERFACE ${HDF5_C_LIBRARIES})
    if(HDF5_IS_PARALLEL)
        find_package(MPI REQUIRED COMPONENTS C)
        target_link_libraries(${target} INTERFACE MPI::MPI_C)
    elseif(target STREQUAL "hdf5_parallel")
        message(FATAL_ERROR "kerrnit-offline needs a parallel HDF5, and this one is serial. "
                            "Load a parallel build, ${without_offline}")
    endif()
endfunction()

set(system_libraries Threads::Threads ${CMAKE_DL_LIBS} m)

kerrnit_find_hdf5(hdf5_online hdf5-serial)
add_library(online_libraries INTERFACE)
target_link_libraries(online_libraries
                      INTERFACE hdf5_online GSL::gsl PkgConfig::FFTW ${system_libraries})

if(KERRNIT_OFFLINE)
    find_package(MPI COMPONENTS C)
    if(NOT MPI_C_FOUND)
        message(FATAL_ERROR "kerrnit-offline needs MPI. Install or load it, ${without_offline}")
    endif()
    kerrnit_find_hdf5(hdf5_parallel hdf5-openmpi)
    add_library(offline_libraries INTERFACE)
    target_link_libraries(offline_libraries
                          INTERFACE hdf5_parallel MPI::MPI_C GSL::gsl PkgConfig::FFTW
                                    ${system_libraries})
endif()
