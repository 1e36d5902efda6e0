# A script that makes the static library LIBRARY from Cargo's ARCHIVE, with the tools LINKER, OBJCOPY and AR.
# LINKER_OPTIONS names the functions to take. build-libraries.sh does the same, and explains each step.

function(run)
  execute_process(COMMAND ${ARGN} RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "${ARGV0} failed: ${failed}")
  endif()
endfunction()

get_filename_component(folder "${ARCHIVE}" DIRECTORY)
execute_process(COMMAND "${AR}" t "${ARCHIVE}" OUTPUT_VARIABLE members)
string(REGEX MATCH "^[^\r\n]+" first "${members}")
run("${AR}" p "${ARCHIVE}" "${first}" OUTPUT_FILE "${folder}/first.o")

separate_arguments(LINKER_OPTIONS)
run("${LINKER}" -r ${LINKER_OPTIONS} "${folder}/first.o" "${ARCHIVE}" -o "${folder}/gsq.o")
run("${OBJCOPY}" --wildcard --keep-global-symbol=gsq_* --strip-debug -R .group -R .llvmbc -R .llvmcmd "${folder}/gsq.o")
file(REMOVE "${LIBRARY}")
run("${AR}" rcsD "${LIBRARY}" "${folder}/gsq.o")
