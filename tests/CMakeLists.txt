function(airdex_test_program target)
    cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SOURCES;USES")
    airdex_glob(sources ${program_SOURCES})
    add_executable(${target} ${sources})
    airdex_compile(${target} TEST)
    target_link_libraries(${target} PRIVATE airdex_simulator airdex_operation ${program_USES})
endfunction()

if(AIRDEX_TESTS)
    airdex_require(CUNIT cunit)
    airdex_test_program(airdex-tests USES PkgConfig::CUNIT SOURCES tests/support/*.c tests/index_formats/*.c
                        tests/client_sdk/*.c tests/broadcaster/*.c tests/channel_sim/*.c tests/host/*.c)
endif()
