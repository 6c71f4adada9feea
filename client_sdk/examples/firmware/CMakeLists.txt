# Builds firmware-pack, firmware-bgi ... and firmware-alarm for the host, or with --toolchain cortex-m.cmake for QEMU's mps2-an386.
# With -DCPU=cortex-m0 as well, it builds them for QEMU's microbit, and with --toolchain rv32.cmake for its RISC-V virt.
cmake_minimum_required(VERSION 3.21)
set(CMAKE_BUILD_TYPE MinSizeRel CACHE STRING "")
project(AirdexFirmware C)

# Link-time optimisation leaves out what the firmware's options make needless. The last flag keeps short loops
# from becoming calls of memmove.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
    add_compile_options(-flto -ffat-lto-objects -fno-tree-loop-distribute-patterns)
    add_link_options(-flto -ffunction-sections -fdata-sections)
endif()

add_subdirectory(../../.. airdex)
get_directory_property(formats DIRECTORY ../../.. DEFINITION AIRDEX_FORMATS)

function(firmware name program format)
    add_executable(firmware-${name} ${program} receive.c capture_board.c)
    target_compile_definitions(firmware-${name} PRIVATE FORMAT=airdex_format_${format})
    target_link_libraries(firmware-${name} PRIVATE Airdex::client)
    target_link_options(firmware-${name} PRIVATE -Wl,--gc-sections)
    if(CMAKE_SYSTEM_NAME STREQUAL "Generic" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "arm")
        target_sources(firmware-${name} PRIVATE start.c)
        target_link_options(firmware-${name} PRIVATE --specs=nano.specs --specs=rdimon.specs -nostartfiles -T ${CMAKE_CURRENT_SOURCE_DIR}/cortex-m.ld)
    endif()
endfunction()

foreach(format ${formats})
    firmware(${format} nearest.c ${format})
endforeach()
firmware(alarm alarm.c motion)
