# libanamo.a: every layer but the command line, in one archive.
list(TRANSFORM ANAMO_LIBRARY_LAYERS REPLACE "(.+)" "$<TARGET_OBJECTS:anamo_\\1>" OUTPUT_VARIABLE objects)
add_library(anamo_archive STATIC ${objects})
set_target_properties(anamo_archive PROPERTIES OUTPUT_NAME anamo LINKER_LANGUAGE CXX)

# The completion lists the shipped experiments and templates.
file(GLOB shipped CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/experiments/* ${PROJECT_SOURCE_DIR}/templates/*)
add_custom_command(OUTPUT anamo.1 anamo.bash COMMAND anamo-manual anamo.1 anamo.bash
                   DEPENDS anamo-manual ${shipped} COMMENT "Writing the man page and the bash completion")

# All that is installed, without the tests.
add_custom_target(product ALL DEPENDS anamo.1 anamo.bash)
add_dependencies(product anamo anamo_archive)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/anamo)
foreach(dir BINDIR INCLUDEDIR)
  file(RELATIVE_PATH LIB_TO_${dir} ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_${dir}})
endforeach()
include(CMakePackageConfigHelpers)
write_basic_package_version_file(anamo-config-version.cmake COMPATIBILITY SameMajorVersion)
configure_file(anamo-config.cmake.in anamo-config.cmake @ONLY)
configure_file(list-libraries.cmake.in list-libraries.cmake @ONLY)

set(here ${CMAKE_CURRENT_BINARY_DIR})
install(TARGETS anamo anamo_archive)
install(TARGETS anamo-spice DESTINATION ${ANAMO_WORKER_DIR})
install(DIRECTORY ../include/anamo TYPE INCLUDE)
install(FILES ${here}/anamo-config.cmake ${here}/anamo-config-version.cmake DESTINATION ${package_dir})
install(SCRIPT ${here}/list-libraries.cmake)
install(FILES ${PROJECT_BINARY_DIR}/share/anamo/version DESTINATION ${ANAMO_DATA_DIR})
foreach(folder ${ANAMO_DATA_FOLDERS})
  install(DIRECTORY ../${folder} DESTINATION ${ANAMO_DATA_DIR})
endforeach()
install(FILES ${here}/anamo.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${here}/anamo.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME anamo)
install(FILES ../README.md copyright TYPE DOC)
install(DIRECTORY ../docs ../examples TYPE DOC PATTERN build EXCLUDE)
if(ANAMO_HAS_PYTHON)
  add_dependencies(product anamo_python)
  install(TARGETS anamo_python DESTINATION ${ANAMO_PYTHON_DIR}/anamo)
  install(DIRECTORY ../src/python/anamo DESTINATION ${ANAMO_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)
  set(python_arguments ${Python3_EXECUTABLE} ${ANAMO_PYTHON_DIR})
endif()

include(deb.cmake)

if(ANAMO_TESTS AND NOT ANAMO_SANITIZE)
  add_test(NAME install COMMAND ${PROJECT_SOURCE_DIR}/tests/packaging/install_test.sh ${PROJECT_BINARY_DIR}
                                ${python_arguments})
  set_tests_properties(install PROPERTIES TIMEOUT 1200 ENVIRONMENT ANAMO_CACHE=${PROJECT_BINARY_DIR}/test-cache)
endif()
