cmake_minimum_required(VERSION 3.22)
project(anamo VERSION 0.1.0 LANGUAGES C CXX) # FindHDF5 needs C.

option(ANAMO_WERROR "Treat warnings as errors" OFF)
option(ANAMO_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ANAMO_FUZZ "Build anamo-fuzz; needs clang" OFF)
set(ANAMO_SANITIZE "" CACHE STRING "Sanitizers: address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
elseif(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release) # Only for our own folders: unoptimized, a study takes hours.
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Results must not depend on where the compiler chooses to fuse a multiply and an add.
add_compile_options(-ffp-contract=off)
if(ANAMO_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(ANAMO_SANITIZE)
  add_compile_options(-fsanitize=${ANAMO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ANAMO_SANITIZE})
endif()

include(cmake/dependencies.cmake)
include(cmake/layout.cmake)
include(cmake/layers.cmake)

if(ANAMO_TESTS)
  enable_testing()
  add_subdirectory(tests/support)
endif()

set(ANAMO_LIBRARY_LAYERS core video cells motion spice array digital codec mc report api)
foreach(layer ${ANAMO_LIBRARY_LAYERS} cli)
  add_subdirectory(src/${layer})
endforeach()
if(ANAMO_TESTS OR ANAMO_FUZZ)
  add_subdirectory(fuzz)
endif()
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(packaging)
endif()
