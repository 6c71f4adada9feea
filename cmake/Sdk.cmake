include(${CMAKE_CURRENT_LIST_DIR}/Sources.cmake)

function(airdex_compile target)
    set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
    target_include_directories(${target} PRIVATE ${AIRDEX_ROOT})
    if(AIRDEX_ASSERTIONS)
        target_compile_definitions(${target} PRIVATE ADX_ASSERTIONS)
    endif()
    if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
        # Without fused multiply-adds, every machine rounds positions alike.
        target_compile_options(${target} PRIVATE -ffp-contract=off -ffunction-sections -fdata-sections -Wall -Wextra
            -Wno-missing-field-initializers)
        if(AIRDEX_STRICT AND NOT "TEST" IN_LIST ARGN)
            target_compile_options(${target} PRIVATE -Werror -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
                -Wmissing-prototypes -Wvla -Wundef -Wformat-security -Wdouble-promotion)
        endif()
    endif()
endfunction()

function(airdex_sdk target kind exported_name)
    add_library(${target} ${kind} ${AIRDEX_SDK_SOURCES})
    add_library(Airdex::${exported_name} ALIAS ${target})
    airdex_compile(${target})
    set_target_properties(${target} PROPERTIES OUTPUT_NAME airdex EXPORT_NAME ${exported_name})
    target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${AIRDEX_ROOT}/client_sdk/include>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

airdex_sdk(airdex STATIC client)
set(airdex_libraries airdex)
if(AIRDEX_COVERAGE)
    # The simulator runs clients in threads, whose counts must not race.
    target_compile_options(airdex PRIVATE --coverage -O0 -fprofile-update=atomic)
    target_link_options(airdex INTERFACE --coverage)
endif()

if(PROJECT_IS_TOP_LEVEL AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT CMAKE_C_FLAGS MATCHES "sanitize")
    airdex_sdk(airdex_shared SHARED shared)
    set_target_properties(airdex PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(airdex PRIVATE -fno-semantic-interposition)
    set_target_properties(airdex_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
    target_link_options(airdex_shared PRIVATE -Wl,--version-script=${CMAKE_CURRENT_LIST_DIR}/airdex.map)
    list(APPEND airdex_libraries airdex_shared)
endif()
