# g++ 12 warns falsely about "text" + std::string, under the first three that are switched off for it, and takes
# a source in a united folder for a header, under the last.
function(anamo_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                                           "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overflow;-Wno-array-bounds>"
                                           $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
                                           -Wno-error=invalid-pch $<$<BOOL:${ANAMO_WERROR}>:-Werror>)
endfunction()

# The standard headers take a third of the build, so they are compiled once for each level of optimization.
# A compiler cache does better without that.
if(CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()
set(ANAMO_COMMON_HEADERS <algorithm> <array> <chrono> <cmath> <filesystem> <functional> <map> <memory> <mutex>
                         <optional> <set> <span> <string> <vector>)
if(ANAMO_SANITIZE AND NOT ANAMO_FUZZ)
  set(ANAMO_COLD_OPTIONS -O0)
else()
  set(ANAMO_COLD_OPTIONS -O1 $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>) # Which is wrong at -O1.
endif()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
foreach(headers anamo_hot_headers anamo_cold_headers)
  add_library(${headers} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cpp)
  anamo_warnings(${headers})
  target_link_libraries(${headers} PRIVATE fmt::fmt)
  target_precompile_headers(${headers} PRIVATE ${ANAMO_COMMON_HEADERS} <fmt/core.h>)
endforeach()
target_compile_options(anamo_cold_headers PRIVATE ${ANAMO_COLD_OPTIONS})

# Compiles the sources of each folder as one file, so that their headers are read once. File-local names must
# therefore differ within a folder. Left alone are Highway's kernels, which include themselves, and the ALONE files.
function(anamo_unite target)
  cmake_parse_arguments(ARG "" "" "ALONE" ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ANAMO_UNITY} UNITY_BUILD_MODE GROUP)
  list(TRANSFORM ARG_ALONE PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    file(STRINGS ${source} kernel REGEX "^#define HWY_TARGET_INCLUDE")
    if(NOT kernel AND NOT source IN_LIST ARG_ALONE)
      file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${source})
      string(REGEX MATCH "^[^/]+/([^/]+/)?([^/]+/)?" folder ${path})
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# Registers test_NAME as the test NAME. If its sources have cases that are tagged [data] and not hidden, those are
# the test NAME-data, which is skipped without ANAMO_DATA. The sanitizers leave out cases that are tagged [slow].
function(anamo_add_tests name)
  set(cases "~[data]~[.]")
  if(ANAMO_SANITIZE)
    string(APPEND cases "~[slow]")
  endif()
  add_test(NAME ${name} COMMAND test_${name} ${cases})
  set(registered ${name})
  foreach(source ${ARGN})
    file(STRINGS ${source} tagged REGEX "\"(\\[[^.\"]+\\])?\\[data\\]|^TEST_CASE_ALSO_ON_DATA")
    if(tagged)
      # Catch2 exits with its count of failures, which must not be taken for the code of a skip.
      add_test(NAME ${name}-data COMMAND sh -c [[test -n "$ANAMO_DATA" || exit 77; "$0" '[data]~[.]' || exit 1]]
                                         $<TARGET_FILE:test_${name}>)
      set_tests_properties(${name}-data PROPERTIES SKIP_RETURN_CODE 77)
      list(APPEND registered ${name}-data)
      break()
    endif()
  endforeach()
  # Cell models are cached per build tree, never in the user's own cache.
  set_tests_properties(${registered} PROPERTIES TIMEOUT 1200 ENVIRONMENT
    "ANAMO_CACHE=${PROJECT_BINARY_DIR}/test-cache;LSAN_OPTIONS=suppressions='${PROJECT_SOURCE_DIR}/tests/support/known-leaks':print_suppressions=0")
endfunction()

# Builds src/NAME as the library anamo_NAME and tests/NAME as the program test_NAME.
#   COLD         it touches no pixel, so a build need not wait for it to be optimized
#   LAYERS       the folders that it may include from
#   LIBRARIES    what its sources use
#   TEST_LIBRARIES  what its tests use besides
#   ALONE        sources with options of their own
# A file named *main.cpp is left for an executable of its own.
function(anamo_layer name)
  cmake_parse_arguments(ARG "COLD" "" "LAYERS;LIBRARIES;TEST_LIBRARIES;ALONE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "main\\.cpp$")
  add_library(anamo_${name} STATIC ${sources})
  anamo_warnings(anamo_${name})
  anamo_unite(anamo_${name} ALONE ${ARG_ALONE})
  if(ARG_COLD)
    target_compile_options(anamo_${name} PRIVATE ${ANAMO_COLD_OPTIONS})
  endif()
  if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS AND ARG_COLD)
    target_precompile_headers(anamo_${name} REUSE_FROM anamo_cold_headers)
  elseif(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(anamo_${name} REUSE_FROM anamo_hot_headers)
  endif()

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
    anamo_unite(test_${name})
    target_link_libraries(test_${name} PRIVATE anamo_${name} anamo_test_support ${ARG_TEST_LIBRARIES})
    target_compile_options(test_${name} PRIVATE -O0) # Tests take longer to optimize than to run.
    if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
      target_precompile_headers(test_${name} REUSE_FROM anamo_test_support)
    endif()
    anamo_add_tests(${name} ${tests})
  endif()
endfunction()
