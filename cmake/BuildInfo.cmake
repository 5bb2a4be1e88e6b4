# A script that runs at every build and writes OUTPUT, the definitions of common/build_info.h.
# The file is touched only when it changes, and nothing includes it, so a commit costs one link.
set(COMMIT unknown)
if(EXISTS ${SOURCE_DIR}/.git)
    execute_process(COMMAND git --no-optional-locks describe --always --dirty --abbrev=12 --exclude=*
                    WORKING_DIRECTORY ${SOURCE_DIR} RESULT_VARIABLE status
                    OUTPUT_VARIABLE description OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(status EQUAL 0)
        set(COMMIT ${description})
    endif()
endif()
configure_file(${CMAKE_CURRENT_LIST_DIR}/build_info.c.in ${OUTPUT} @ONLY)
