# g++ 12 warns falsely under -Wrestrict about "text" + std::string.
function(anamo_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                                           $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<BOOL:${ANAMO_WERROR}>:-Werror>)
endfunction()

# Builds src/NAME as the library anamo_NAME and tests/NAME as the program test_NAME.
#   LAYERS       the folders that it may include from
#   LIBRARIES    what its sources use
#   TEST_LIBRARIES  what its tests use besides
# A file named *main.cpp is left for an executable of its own.
function(anamo_layer name)
  cmake_parse_arguments(ARG "" "" "LAYERS;LIBRARIES;TEST_LIBRARIES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "main\\.cpp$")
  add_library(anamo_${name} STATIC ${sources})
  anamo_warnings(anamo_${name})

  # Each layer's include root holds that one folder, so an include against the order does not compile.
  set(root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/src/${name} ${root}/${name} SYMBOLIC)
  target_include_directories(anamo_${name} PUBLIC ${root})
  list(TRANSFORM ARG_LAYERS PREPEND anamo_)
  target_link_libraries(anamo_${name} PUBLIC ${ARG_LAYERS} PRIVATE ${ARG_LIBRARIES})

  file(GLOB_RECURSE tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${name}/*.cpp)
  if(ANAMO_TESTS AND tests)
    add_executable(test_${name} ${tests})
    target_link_libraries(test_${name} PRIVATE anamo_${name} anamo_test_support ${ARG_TEST_LIBRARIES})
    target_compile_options(test_${name} PRIVATE -O1) # Tests compile twice as fast so.
    add_test(NAME ${name} COMMAND test_${name})
    # Cell models are cached per build tree, never in the user's own cache.
    set_tests_properties(${name} PROPERTIES TIMEOUT 1200 ENVIRONMENT ANAMO_CACHE=${PROJECT_BINARY_DIR}/test-cache)
  endif()
endfunction()
