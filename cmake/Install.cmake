# What `cmake --install` copies. Every file finds the others by a relative path.
include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME kerrnit)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/kerrnit)
set(pkgconfig_dir ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# A program prints its own man page, from the tables that give its --help.
function(kerrnit_install_program program)
    set(page ${PROJECT_BINARY_DIR}/${program}.1)
    install(TARGETS ${program})
    install(CODE "
        execute_process(COMMAND [[$<TARGET_FILE:${program}>]] --man OUTPUT_FILE [[${page}]]
                        RESULT_VARIABLE status)
        if(NOT status EQUAL 0)
            message(FATAL_ERROR [[${program} --man failed]])
        endif()")
    install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endfunction()

foreach(program kerrnit kerrnit-offline)
    if(TARGET ${program})
        kerrnit_install_program(${program})
    endif()
endforeach()
install(TARGETS libkerrnit EXPORT kerrnit)
install(DIRECTORY common/include/ TYPE INCLUDE)
install(DIRECTORY data/ configs slurm examples DESTINATION share/kerrnit USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CHANGELOG.md LICENSE CITATION.cff TYPE DOC)

install(EXPORT kerrnit NAMESPACE kerrnit:: FILE kerrnitConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(kerrnitConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/kerrnitConfigVersion.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/kerrnit.pc.in kerrnit.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/kerrnit.pc DESTINATION ${pkgconfig_dir})

# The Python package holds the program too. pyproject.toml puts its launcher on the PATH.
if(KERRNIT_PYTHON)
    set(component COMPONENT python EXCLUDE_FROM_ALL)
    install(TARGETS kerrnit DESTINATION kerrnit/bin ${component})
    install(FILES python/_kerrnit_program.py DESTINATION . ${component})
endif()
