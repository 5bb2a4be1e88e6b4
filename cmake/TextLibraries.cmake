# Makes `text_libraries`: iconv, inih and libcsv. Programs take their static archives, if there are
# any, so as to start quickly. A shared library cannot, since archives are seldom built for that.
find_package(Iconv REQUIRED)
add_library(text_libraries INTERFACE)
target_link_libraries(text_libraries INTERFACE Iconv::Iconv)

function(kerrnit_find_text_library name header package)
    find_path(KERRNIT_INCLUDE_${name} ${header} HINTS ENV CPATH)
    find_library(KERRNIT_LIBRARY_${name} ${name} HINTS ENV LIBRARY_PATH)
    if(NOT KERRNIT_INCLUDE_${name} OR NOT KERRNIT_LIBRARY_${name})
        message(FATAL_ERROR "kerrnit needs lib${name} and its ${header}. Install ${package}, or "
                            "add the prefix that holds them to CMAKE_PREFIX_PATH.")
    endif()
    mark_as_advanced(KERRNIT_INCLUDE_${name} KERRNIT_LIBRARY_${name})
    set(library ${KERRNIT_LIBRARY_${name}})
    get_filename_component(folder ${library} DIRECTORY)
    if(KERRNIT_STATIC_PROGRAM AND EXISTS ${folder}/lib${name}.a)
        set(is_program $<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>)
        set(library $<IF:${is_program},${folder}/lib${name}.a,${library}>)
    endif()
    target_include_directories(text_libraries SYSTEM INTERFACE ${KERRNIT_INCLUDE_${name}})
    target_link_libraries(text_libraries INTERFACE ${library})
endfunction()

kerrnit_find_text_library(inih ini.h libinih-dev)
kerrnit_find_text_library(csv csv.h libcsv-dev)
