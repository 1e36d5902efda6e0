# Android without the NDK, with the settings that the NDK's own toolchain file makes. Debian: clang, lld and llvm.
# There is no libc.so to link against, so the shared library only shows that the code links, and is not installed.
set(GSQ_INSTALL_SHARED OFF CACHE BOOL "")
set(CMAKE_SYSTEM_NAME Android)
# This version tells CMake not to look for an NDK.
set(CMAKE_SYSTEM_VERSION 1)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER clang)
set(CMAKE_C_COMPILER_TARGET aarch64-none-linux-android21)
set(CMAKE_C_FLAGS_INIT -ffreestanding)
set(CMAKE_LINKER ld.lld CACHE FILEPATH "")
set(CMAKE_OBJCOPY llvm-objcopy CACHE FILEPATH "")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_SHARED_LINKER_FLAGS_INIT "-fuse-ld=lld -nostdlib -Wl,-z,max-page-size=16384")
