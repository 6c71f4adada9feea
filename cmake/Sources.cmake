# The SDK's sources, for CMake and for Zephyr. A format's folder comes from its line in formats.def.
get_filename_component(AIRDEX_ROOT ${CMAKE_CURRENT_LIST_DIR} DIRECTORY)
file(STRINGS ${AIRDEX_ROOT}/index_formats/formats.def AIRDEX_FORMATS REGEX "^FORMAT")
list(TRANSFORM AIRDEX_FORMATS REPLACE "FORMAT\\((.*)\\).*" "\\1")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${AIRDEX_ROOT}/index_formats/formats.def)

function(airdex_glob variable)
    set(found)
    if(ARGN)
        list(TRANSFORM ARGN PREPEND ${AIRDEX_ROOT}/ OUTPUT_VARIABLE patterns)
        file(GLOB found CONFIGURE_DEPENDS ${patterns})
    endif()
    set(${variable} ${found} PARENT_SCOPE)
endfunction()

list(TRANSFORM AIRDEX_FORMATS REPLACE ".+" "index_formats/\\0/read*.c" OUTPUT_VARIABLE airdex_readers)
list(TRANSFORM AIRDEX_FORMATS REPLACE ".+" "index_formats/\\0/build*.c" OUTPUT_VARIABLE AIRDEX_BUILDERS)
airdex_glob(AIRDEX_SDK_SOURCES index_formats/air/*/*.c index_formats/search/*.c ${airdex_readers}
            client_sdk/link/*.c client_sdk/query/*/*.c client_sdk/features/*.c client_sdk/questions/*.c
            client_sdk/stations/*.c client_sdk/ports/sound/*.c)
