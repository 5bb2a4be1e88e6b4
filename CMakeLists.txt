cmake_minimum_required(VERSION 3.18)
project(kerrnit VERSION 0.1.0 LANGUAGES C)

option(KERRNIT_OFFLINE "Build kerrnit-offline, which needs MPI and parallel HDF5" ON)
option(KERRNIT_TESTS "Build the C tests, which need cmocka" OFF)
option(KERRNIT_NATIVE "Tune for this processor; OFF runs on any x86-64" ON)
option(KERRNIT_WERROR "Treat compiler warnings as errors" OFF)
set(KERRNIT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(common)
add_subdirectory(online)
add_subdirectory(offline)
if(KERRNIT_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
