# Builds firmware-pack, firmware-bgi ... for the host, or with --toolchain cortex-m.cmake for QEMU's mps2-an386.
cmake_minimum_required(VERSION 3.21)
set(CMAKE_BUILD_TYPE MinSizeRel CACHE STRING "")
project(AirdexFirmware C)

add_subdirectory(../../.. airdex)
get_directory_property(formats DIRECTORY ../../.. DEFINITION AIRDEX_FORMATS)

foreach(format ${formats})
    add_executable(firmware-${format} receive.c capture_board.c)
    target_compile_definitions(firmware-${format} PRIVATE FORMAT=airdex_format_${format})
    target_link_libraries(firmware-${format} PRIVATE Airdex::client)
    target_link_options(firmware-${format} PRIVATE -Wl,--gc-sections)
    if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
        target_sources(firmware-${format} PRIVATE vectors.c)
        target_link_options(firmware-${format} PRIVATE --specs=rdimon.specs -Wl,--section-start=.vectors=0,-u,vectors)
    endif()
endforeach()
