# Finds the libraries. HDF5 comes as hdf5_online and, for kerrnit-offline, hdf5_parallel.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(GSL REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)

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
                            "Load a parallel build, or configure with -DKERRNIT_OFFLINE=OFF.")
    endif()
endfunction()

kerrnit_find_hdf5(hdf5_online hdf5-serial)
if(KERRNIT_OFFLINE)
    find_package(MPI REQUIRED COMPONENTS C)
    kerrnit_find_hdf5(hdf5_parallel hdf5-openmpi)
endif()
