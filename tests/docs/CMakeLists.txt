# The manual's commands, keys and links. They run the program from outside, which the sanitizers would only slow.
if(ANAMO_SANITIZE)
  return()
endif()
# Debian's h5py is for Debian's Python, which need not be first on the path.
find_program(ANAMO_PYTHON python3 HINTS /usr/bin)
if(NOT ANAMO_PYTHON)
  set(ANAMO_PYTHON python3) # scripts/test installs it.
endif()
add_test(NAME docs COMMAND ${ANAMO_PYTHON} -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR} -p *_test.py)
set_tests_properties(docs PROPERTIES TIMEOUT 1200 ENVIRONMENT
                     "ANAMO_PROGRAM=${PROJECT_BINARY_DIR}/anamo;ANAMO_CACHE=${PROJECT_BINARY_DIR}/test-cache")
