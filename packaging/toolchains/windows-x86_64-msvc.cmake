# Microsoft's ABI without Microsoft's tools. Debian: clang, lld, llvm and gcc-mingw-w64-x86-64-posix.
# The DLL has no start-up code, and takes malloc and memcpy from the msvcrt.dll that every Windows has.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
# Under this name, clang takes the options of Microsoft's compiler.
find_program(clang clang)
file(CREATE_LINK "${clang}" "${CMAKE_BINARY_DIR}/clang-cl" SYMBOLIC)
if(NOT CMAKE_C_COMPILER)
  set(CMAKE_C_COMPILER "${CMAKE_BINARY_DIR}/clang-cl")
endif()
set(CMAKE_C_COMPILER_TARGET x86_64-pc-windows-msvc)
set(CMAKE_C_FLAGS_INIT "/clang:-ffreestanding")
set(CMAKE_LINKER lld-link CACHE FILEPATH "")
set(CMAKE_AR llvm-lib CACHE FILEPATH "")
set(CMAKE_RC_COMPILER llvm-rc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

# MinGW's libraries stand in for Microsoft's. The stack probe has another name there. `_fltused` only marks code that
# uses floating point, and is never read, so any symbol serves.
execute_process(COMMAND x86_64-w64-mingw32-gcc-posix -print-file-name=libmsvcrt.a
                OUTPUT_VARIABLE msvcrt OUTPUT_STRIP_TRAILING_WHITESPACE)
execute_process(COMMAND x86_64-w64-mingw32-gcc-posix -print-libgcc-file-name
                OUTPUT_VARIABLE libgcc OUTPUT_STRIP_TRAILING_WHITESPACE)
set(CMAKE_C_STANDARD_LIBRARIES "${msvcrt} ${libgcc}" CACHE STRING "")
set(CMAKE_SHARED_LINKER_FLAGS_INIT "/noentry /nodefaultlib /manifest:no /include:___chkstk_ms \
/alternatename:__chkstk=___chkstk_ms /alternatename:_fltused=___chkstk_ms")
