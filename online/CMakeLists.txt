file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB program_sources CONFIGURE_DEPENDS cli/*.c)
list(FILTER sources EXCLUDE REGEX "/online/cli/")

add_library(online STATIC ${sources})
target_link_libraries(online PUBLIC common PkgConfig::FFTW)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/cli/main.c)
    add_executable(kerrnit ${program_sources})
    target_link_libraries(kerrnit PRIVATE online)
endif()
