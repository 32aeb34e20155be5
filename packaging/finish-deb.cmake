# Runs on the staged files, before CPack packs them.
if(NOT CPACK_GENERATOR STREQUAL "DEB")
  return()
endif()

# Without it CPack would only leave out the dependencies.
find_program(SHLIBDEPS dpkg-shlibdeps REQUIRED)

file(GLOB_RECURSE man_page "${CPACK_TEMPORARY_DIRECTORY}/*/anamo.1")
execute_process(COMMAND gzip -9n ${man_page} COMMAND_ERROR_IS_FATAL ANY)
