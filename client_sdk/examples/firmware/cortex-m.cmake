# A toolchain file for gcc-arm-none-eabi. Choose another core with -DCPU=cortex-m0.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CPU cortex-m4 CACHE STRING "The core to compile for")
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_C_FLAGS_INIT "-mcpu=${CPU} -mthumb -mfloat-abi=soft -g")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
