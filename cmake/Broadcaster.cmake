# libairdex_broadcaster: the station without its input and output. It needs only the SDK and the C library.
airdex_glob(airdex_broadcaster_sources
            broadcaster/core/*/*.c index_formats/memory/*.c index_formats/build/*.c ${AIRDEX_BUILDERS}
            platform/text/strings.c platform/text/number.c platform/text/date.c platform/text/comparison.c)

function(airdex_broadcaster_library target kind exported_name)
    add_library(${target} ${kind} ${ARGN})
    add_library(Airdex::${exported_name} ALIAS ${target})
    airdex_compile(${target})
    target_compile_definitions(${target} PRIVATE _GNU_SOURCE)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME airdex_broadcaster EXPORT_NAME ${exported_name})
    target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${AIRDEX_ROOT}/broadcaster/include>
                                                $<BUILD_INTERFACE:${AIRDEX_ROOT}/client_sdk/include>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

airdex_broadcaster_library(airdex_broadcaster STATIC broadcaster ${airdex_broadcaster_sources})
target_link_libraries(airdex_broadcaster PUBLIC airdex m)
list(APPEND airdex_libraries airdex_broadcaster)

# The shared library has its own copy of what it needs of the SDK, and shows only its own calls.
if(TARGET airdex_shared)
    set_target_properties(airdex_broadcaster PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(airdex_broadcaster PRIVATE -fno-semantic-interposition)
    airdex_broadcaster_library(airdex_broadcaster_shared SHARED broadcaster_shared
                               ${AIRDEX_ROOT}/broadcaster/core/library/broadcaster.c)
    target_link_libraries(airdex_broadcaster_shared PRIVATE airdex_broadcaster)
    set_target_properties(airdex_broadcaster_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
    target_link_options(airdex_broadcaster_shared PRIVATE -Wl,--gc-sections -Wl,--no-undefined
                        -Wl,--version-script=${CMAKE_CURRENT_LIST_DIR}/airdex_broadcaster.map)
    list(APPEND airdex_libraries airdex_broadcaster_shared)
endif()
