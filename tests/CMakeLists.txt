pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

add_library(test_support STATIC support/check.c)
target_link_libraries(test_support PUBLIC offline nit online
                                          common online_libraries PkgConfig::CMOCKA)
target_compile_options(test_support PUBLIC -ffp-contract=off)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

function(kerrnit_add_test name source extended)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test_support)
    target_compile_definitions(${name} PRIVATE EXTENDED=${extended})
    add_test(NAME ${name} COMMAND ${name})
endfunction()

add_custom_target(thread_tests) # scripts/test runs these under ThreadSanitizer too
file(GLOB tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS tests)
    get_filename_component(name ${source} NAME_WE)
    kerrnit_add_test(${name} ${source} 0)
    if(name MATCHES threads$)
        add_dependencies(thread_tests ${name})
    endif()
endforeach()
kerrnit_add_test(test_modes_extended unit/test_modes.c 1)
foreach(name test_invariant_terms test_inclined_modes)
    target_compile_definitions(${name} PRIVATE TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
endforeach()

# Programs that the tests and benchmarks drive.
foreach(source support/survey_values.c benchmarks/roofline.c benchmarks/stopwatch.c benchmarks/usage.c
               ../examples/first_inspiral.c ../examples/source_waveform.c)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE offline nit online common online_libraries)
endforeach()

# As Python does, it calls the shared library.
add_executable(call_times benchmarks/call_times.c)
target_link_libraries(call_times PRIVATE libkerrnit m)

# Every build compiles the fuzzer, so that it keeps up. Only that of scripts/fuzz can link it.
add_library(fuzz_objects OBJECT fuzz/parsers.c)
if(KERRNIT_SANITIZE MATCHES fuzzer)
    add_executable(fuzz_parsers)
    target_link_libraries(fuzz_parsers PRIVATE fuzz_objects common online_libraries)
    target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
endif()
