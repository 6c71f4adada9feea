# A toolchain file for gcc-riscv64-unknown-elf with picolibc, for the memory of QEMU's virt.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR riscv32)
set(CMAKE_C_COMPILER riscv64-unknown-elf-gcc)
set(CMAKE_C_FLAGS_INIT "--specs=picolibc.specs -march=rv32imac -mabi=ilp32 -g")
set(CMAKE_EXE_LINKER_FLAGS_INIT "--oslib=semihost --crt0=semihost -Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x40000")
string(APPEND CMAKE_EXE_LINKER_FLAGS_INIT " -Wl,--defsym=__ram=0x80040000,--defsym=__ram_size=0x10000,--defsym=__stack_size=0x1000")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
