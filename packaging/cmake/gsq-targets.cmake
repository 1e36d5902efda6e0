# Defines gsq::static, gsq::shared if there is a shared library, and gsq::gsq, which is the shared one under
# BUILD_SHARED_LIBS and else the static one.
#
# STATIC, SHARED and IMPORT (a DLL's import library) are files, named from LIBRARY_DIR. NEEDS lists what the static
# library needs from the system.
function(gsq_add_targets)
  cmake_parse_arguments(PARSE_ARGV 0 gsq GLOBAL "INCLUDE_DIR;LIBRARY_DIR;STATIC;SHARED;SONAME;IMPORT" NEEDS)
  set(scope "")
  if(gsq_GLOBAL)
    set(scope GLOBAL)
  endif()

  add_library(gsq::static STATIC IMPORTED ${scope})
  set_target_properties(gsq::static PROPERTIES
    IMPORTED_LOCATION "${gsq_LIBRARY_DIR}/${gsq_STATIC}"
    INTERFACE_INCLUDE_DIRECTORIES "${gsq_INCLUDE_DIR}"
    INTERFACE_LINK_LIBRARIES "${gsq_NEEDS}")

  set(chosen gsq::static)
  if(gsq_SHARED)
    add_library(gsq::shared SHARED IMPORTED ${scope})
    get_filename_component(file "${gsq_SHARED}" ABSOLUTE BASE_DIR "${gsq_LIBRARY_DIR}")
    set_target_properties(gsq::shared PROPERTIES
      IMPORTED_LOCATION "${file}"
      INTERFACE_INCLUDE_DIRECTORIES "${gsq_INCLUDE_DIR}"
      INTERFACE_COMPILE_DEFINITIONS GSQ_SHARED)
    if(gsq_IMPORT)
      set_property(TARGET gsq::shared PROPERTY IMPORTED_IMPLIB "${gsq_LIBRARY_DIR}/${gsq_IMPORT}")
    else()
      set_property(TARGET gsq::shared PROPERTY IMPORTED_SONAME "${gsq_SONAME}")
    endif()
    if(BUILD_SHARED_LIBS)
      set(chosen gsq::shared)
    endif()
  endif()

  add_library(gsq::gsq INTERFACE IMPORTED ${scope})
  set_property(TARGET gsq::gsq PROPERTY INTERFACE_LINK_LIBRARIES ${chosen})
endfunction()
