# The physics knows nothing of MPI, and is part of libkerrnit. Only driver/ calls MPI.

# These are compiled once for each precision: see precision/real.h.
set(kernels teukolsky/line.c teukolsky/waves.c teukolsky/modes.c teukolsky/radial.c teukolsky/spheroidal.c
            teukolsky/polar_means.c selfforce/fields.c redshift/projection.c)
add_library(kernels_double OBJECT ${kernels})
add_library(kernels_extended OBJECT ${kernels})
target_compile_definitions(kernels_double PRIVATE EXTENDED=0)
target_compile_definitions(kernels_extended PRIVATE EXTENDED=1)

file(GLOB nit_sources CONFIGURE_DEPENDS nit/*.c)
add_library(nit STATIC ${nit_sources})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^(driver|nit)/")
list(REMOVE_ITEM sources ${kernels})
add_library(offline STATIC ${sources} $<TARGET_OBJECTS:kernels_double>
                           $<TARGET_OBJECTS:kernels_extended>)

# Double-double arithmetic depends on each rounding being where it is written.
foreach(target offline kernels_double kernels_extended)
    target_compile_options(${target} PRIVATE -ffp-contract=off)
endforeach()

if(KERRNIT_OFFLINE)
    file(GLOB_RECURSE driver_sources CONFIGURE_DEPENDS driver/*.c)
    add_executable(kerrnit-offline ${driver_sources})
    target_link_libraries(kerrnit-offline PRIVATE offline nit common_parallel offline_libraries)
endif()
