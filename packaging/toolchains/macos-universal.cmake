set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_SYSTEM_VERSION 20)
set(CMAKE_OSX_ARCHITECTURES "arm64;x86_64" CACHE STRING "")
set(CMAKE_OSX_DEPLOYMENT_TARGET 11.0 CACHE STRING "")
set(CMAKE_C_COMPILER_TARGET arm64-apple-macos11.0)
set(sdk MacOSX)
include("${CMAKE_CURRENT_LIST_DIR}/../cmake/apple-without-sdk.cmake")

# Clang joins the two architectures' objects with a program of this name.
file(CREATE_LINK "${llvm}/llvm-lipo" "${CMAKE_BINARY_DIR}/lipo" SYMBOLIC)
string(APPEND CMAKE_C_FLAGS_INIT " -B\"${CMAKE_BINARY_DIR}\"")
