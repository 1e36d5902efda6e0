# The rules that make the libraries. They read the variables that CMakeLists.txt has set. No command here needs a
# POSIX shell.

# The functions that gsq.h declares for native targets.
function(gsq_declared_functions result)
  set(header "${PROJECT_SOURCE_DIR}/include/gsq.h")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
  file(STRINGS "${header}" declarations REGEX "^[A-Za-z].*[ *]gsq_[a-z0-9_]+\\(")
  string(REGEX MATCHALL "gsq_[a-z0-9_]+\\(" names "${declarations}")
  string(REPLACE "(" "" names "${names}")
  list(FILTER names EXCLUDE REGEX "^gsq_wasm_")
  set(${result} "${names}" PARENT_SCOPE)
endfunction()

# Cargo's archive. Cargo knows what is out of date, so it is always asked, and `file` changes only if its bytes do.
function(gsq_add_archive name file)
  set(features c-runtime)
  if(GSQ_THREADS)
    string(APPEND features ,threads)
  endif()
  set(rustc_options "")
  if(NOT GSQ_RANGE_TREE)
    set(rustc_options -- --cfg gsq_no_range_tree)
  endif()
  # Cargo would look for make's job server, which is closed to it, and warn.
  set(environment --unset=MAKEFLAGS --unset=MFLAGS)
  if(CMAKE_OSX_DEPLOYMENT_TARGET AND rust_targets MATCHES "-apple-darwin")
    list(APPEND environment "MACOSX_DEPLOYMENT_TARGET=${CMAKE_OSX_DEPLOYMENT_TARGET}")
  elseif(CMAKE_OSX_DEPLOYMENT_TARGET AND rust_targets MATCHES "-apple-ios")
    list(APPEND environment "IPHONEOS_DEPLOYMENT_TARGET=${CMAKE_OSX_DEPLOYMENT_TARGET}")
  endif()

  set(commands "")
  set(built "")
  foreach(target IN LISTS rust_targets)
    if(target STREQUAL "host")
      set(choice "")
      list(APPEND built "${GSQ_CARGO_TARGET_DIR}/${GSQ_PROFILE}/${static_name}")
    else()
      set(choice --target ${target})
      list(APPEND built "${GSQ_CARGO_TARGET_DIR}/${target}/${GSQ_PROFILE}/${static_name}")
    endif()
    list(APPEND commands COMMAND "${CMAKE_COMMAND}" -E env ${environment} "${GSQ_CARGO}" rustc --locked --package gsq
         --lib --crate-type staticlib --profile ${GSQ_PROFILE} --features ${features}
         --target-dir "${GSQ_CARGO_TARGET_DIR}" ${choice} ${rustc_options})
  endforeach()

  list(LENGTH built count)
  if(count GREATER 1)
    find_program(GSQ_LIPO NAMES lipo llvm-lipo NO_CMAKE_FIND_ROOT_PATH)
    list(APPEND commands COMMAND "${GSQ_LIPO}" -create ${built} -output "${file}.universal")
    set(built "${file}.universal")
  endif()
  get_filename_component(folder "${file}" DIRECTORY)
  file(MAKE_DIRECTORY "${folder}")
  add_custom_target(${name} ${commands}
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}" "${file}"
    BYPRODUCTS "${file}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMENT "Building gsq with cargo"
    VERBATIM)
endfunction()

# On ELF platforms Cargo's archive also defines sqrt, fmod and parts of Rust's runtime, which must be hidden. For
# Windows and Apple, Rust leaves the C library's functions out itself.
function(gsq_add_static_library name file)
  set(commands COMMAND "${CMAKE_COMMAND}" -E copy "${archive}" "${file}")
  if(WIN32 OR APPLE)
    # The archive is the library.
  elseif(CMAKE_LINKER AND CMAKE_OBJCOPY)
    list(JOIN functions " -u " options)
    if(rust_targets MATCHES "^i.86-")
      string(APPEND options " -m elf_i386")
    endif()
    set(commands COMMAND "${CMAKE_COMMAND}" "-DARCHIVE=${archive}" "-DLIBRARY=${file}" "-DLINKER=${CMAKE_LINKER}"
        "-DLINKER_OPTIONS=-u ${options}" "-DOBJCOPY=${CMAKE_OBJCOPY}" "-DAR=${CMAKE_AR}"
        -P "${PROJECT_SOURCE_DIR}/packaging/cmake/hide-symbols.cmake")
  else()
    message(WARNING "Without ld and objcopy, gsq's static library also defines Rust's own sqrt, fmod and the like.")
  endif()
  get_filename_component(folder "${file}" DIRECTORY)
  file(MAKE_DIRECTORY "${folder}")
  add_custom_command(OUTPUT "${file}" ${commands} DEPENDS "${archive}" VERBATIM)
  add_custom_target(${name} DEPENDS "${file}")
  add_dependencies(${name} gsq_archive)
endfunction()

# CMake links this one, since it knows the toolchain's linker, sysroot and flags, and cargo does not.
function(gsq_add_shared_library name folder)
  # The table draws each function out of the archive, and its object names the C runtime for Microsoft's linker.
  set(source "${PROJECT_BINARY_DIR}/rust/functions.c")
  list(JOIN functions ",\n    (function)" table)
  file(GENERATE OUTPUT "${source}" CONTENT "#include <gsq.h>
typedef void (*function)(void);
extern const function all_of_gsq[];
const function all_of_gsq[] = {\n    (function)${table}\n};\n")

  add_library(${name} SHARED EXCLUDE_FROM_ALL "${source}")
  add_dependencies(${name} gsq_archive)
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/include")
  target_link_libraries(${name} PRIVATE "${archive}" ${system_libraries})
  # A generator expression keeps Visual Studio and Xcode from adding a folder for each configuration.
  set_target_properties(${name} PROPERTIES OUTPUT_NAME gsq DEBUG_POSTFIX "" INTERPROCEDURAL_OPTIMIZATION FALSE
    LIBRARY_OUTPUT_DIRECTORY "$<1:${folder}>" RUNTIME_OUTPUT_DIRECTORY "$<1:${folder}>"
    ARCHIVE_OUTPUT_DIRECTORY "$<1:${folder}>")
  if(soname MATCHES "\\.0")
    set_target_properties(${name} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  endif()

  if(WIN32)
    set(exports "${PROJECT_BINARY_DIR}/rust/gsq.def")
    list(JOIN functions "\n" lines)
    file(GENERATE OUTPUT "${exports}" CONTENT "EXPORTS\n${lines}\n")
    target_sources(${name} PRIVATE "${exports}")
    set_target_properties(${name} PROPERTIES PREFIX "")
    if(import_name STREQUAL "gsq.dll.lib")
      set_target_properties(${name} PROPERTIES IMPORT_SUFFIX .dll.lib)
    else()
      target_link_options(${name} PRIVATE LINKER:--gc-sections LINKER:--strip-debug)
    endif()
  elseif(APPLE)
    target_link_options(${name} PRIVATE "LINKER:-exported_symbol,_gsq_*" LINKER:-dead_strip)
  else()
    set(exports "${PROJECT_BINARY_DIR}/rust/gsq.map")
    file(GENERATE OUTPUT "${exports}" CONTENT "{ global: gsq_*; local: *; };\n")
    target_link_options(${name} PRIVATE "LINKER:--version-script=${exports}" LINKER:--gc-sections LINKER:--strip-debug)
  endif()
endfunction()
