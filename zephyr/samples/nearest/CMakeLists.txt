# west build -b BOARD zephyr/samples/nearest, for a board whose uart1 has the modem. It has never been built.
cmake_minimum_required(VERSION 3.20)
get_filename_component(airdex ${CMAKE_CURRENT_LIST_DIR}/../../.. ABSOLUTE)
list(APPEND EXTRA_ZEPHYR_MODULES ${airdex})
find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(nearest)
target_sources(app PRIVATE src/main.c)
