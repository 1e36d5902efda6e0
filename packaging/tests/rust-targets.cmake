# Run with `cmake -P`: the Rust target that comes of what the usual toolchain files and generators set.
cmake_minimum_required(VERSION 3.16)
include("${CMAKE_CURRENT_LIST_DIR}/../cmake/rust-target.cmake")

# expect(TARGETS SYSTEM PROCESSOR [NAME=VALUE]...), where each name follows CMAKE_, and a comma makes a list.
function(expect expected CMAKE_SYSTEM_NAME CMAKE_SYSTEM_PROCESSOR)
  set(CMAKE_CROSSCOMPILING TRUE)
  set(CMAKE_SIZEOF_VOID_P 8)
  foreach(setting IN LISTS ARGN)
    string(REGEX MATCH "^([^=]+)=(.*)" setting "${setting}")
    string(REPLACE "," ";" CMAKE_${CMAKE_MATCH_1} "${CMAKE_MATCH_2}")
  endforeach()
  gsq_rust_targets(found)
  if(NOT found STREQUAL expected)
    message(SEND_ERROR "${ARGV} gave ${found}")
  endif()
endfunction()

expect(host Linux x86_64 CROSSCOMPILING=FALSE)
expect(i686-unknown-linux-gnu Linux x86_64 CROSSCOMPILING=FALSE SIZEOF_VOID_P=4 C_COMPILER_TARGET=x86_64-linux-gnu)
expect(aarch64-unknown-linux-musl Linux aarch64 C_COMPILER_TARGET=aarch64-linux-musl)
expect(armv7-unknown-linux-gnueabihf Linux armv7l C_COMPILER_TARGET=arm-linux-gnueabihf)

expect(aarch64-linux-android Android aarch64)
expect(armv7-linux-androideabi Android armv7-a SIZEOF_VOID_P=4)
expect(x86_64-linux-android Android x86_64)
expect(i686-linux-android Android i686 SIZEOF_VOID_P=4)

expect(aarch64-apple-ios iOS "" OSX_SYSROOT=iphoneos)
expect("aarch64-apple-ios-sim;x86_64-apple-ios" iOS "" OSX_SYSROOT=/SDKs/iPhoneSimulator17.0.sdk
       OSX_ARCHITECTURES=arm64,x86_64)
expect(aarch64-apple-ios Darwin aarch64 OSX_SYSROOT=/SDKs/iPhoneOS.sdk)
expect(x86_64-apple-darwin Darwin arm64 CROSSCOMPILING=FALSE OSX_ARCHITECTURES=x86_64)

expect(x86_64-pc-windows-gnu Windows AMD64 C_COMPILER_ID=GNU)
expect(x86_64-pc-windows-msvc Windows AMD64 C_COMPILER_ID=Clang C_SIMULATE_ID=MSVC)
expect(aarch64-pc-windows-msvc Windows AMD64 C_COMPILER_ID=MSVC C_COMPILER_ARCHITECTURE_ID=ARM64)
expect(i686-pc-windows-msvc Windows AMD64 C_COMPILER_ID=MSVC C_COMPILER_ARCHITECTURE_ID=X86 SIZEOF_VOID_P=4)

expect(thumbv6m-none-eabi Generic arm C_FLAGS=-mcpu=cortex-m0plus)
expect(thumbv7em-none-eabihf Generic arm "C_FLAGS=-mcpu=cortex-m7 -mfloat-abi=hard")
expect(thumbv8m.main-none-eabi Generic arm C_FLAGS=-mcpu=cortex-m33)
