# What the two Apple toolchains share. Debian: clang, lld and llvm.
# Apple's SDK is only on a Mac. An empty folder stands in for it, so the shared library names no libSystem. It only
# shows that the code links, and is not installed.
set(GSQ_INSTALL_SHARED OFF CACHE BOOL "")
set(CMAKE_OSX_SYSROOT "${CMAKE_BINARY_DIR}/${sdk}.sdk" CACHE PATH "")
file(MAKE_DIRECTORY "${CMAKE_OSX_SYSROOT}/usr/lib")
set(CMAKE_C_COMPILER clang)
set(CMAKE_C_FLAGS_INIT -ffreestanding)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_SHARED_LINKER_FLAGS_INIT "-fuse-ld=lld -nostdlib -Wl,-undefined,dynamic_lookup")

execute_process(COMMAND llvm-config --bindir OUTPUT_VARIABLE llvm OUTPUT_STRIP_TRAILING_WHITESPACE)
set(CMAKE_INSTALL_NAME_TOOL "${llvm}/llvm-install-name-tool" CACHE FILEPATH "")
