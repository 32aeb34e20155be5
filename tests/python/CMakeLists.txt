add_test(NAME python COMMAND ${Python3_EXECUTABLE} -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR} -p *_test.py)
set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python ANAMO_PROGRAM=${PROJECT_BINARY_DIR}/anamo
                ANAMO_CACHE=${PROJECT_BINARY_DIR}/test-cache)
set_tests_properties(python PROPERTIES TIMEOUT 1200 ENVIRONMENT "${environment}")
