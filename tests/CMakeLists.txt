pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC offline nit online
                                          common online_libraries PkgConfig::CMOCKA)

# unit/test_*.c are tests. tools/*.c are programs that validations and benchmarks drive.
file(GLOB tests CONFIGURE_DEPENDS unit/test_*.c)
file(GLOB tools CONFIGURE_DEPENDS tools/*.c)
foreach(source IN LISTS tests tools)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test_support)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    if(source IN_LIST tests)
        add_test(NAME ${name} COMMAND ${name})
    endif()
endforeach()
