cmake_minimum_required(VERSION 3.22)
project(anamo VERSION 0.1.0 LANGUAGES C CXX) # FindHDF5 needs C.

option(ANAMO_WERROR "Treat warnings as errors" OFF)
option(ANAMO_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(ANAMO_TESTS "Build the tests" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Results must not depend on where the compiler chooses to fuse a multiply and an add.
add_compile_options(-ffp-contract=off)
if(ANAMO_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(PkgConfig REQUIRED)
include(cmake/layers.cmake)

# The program finds its netlists and experiments beside itself.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/anamo)
foreach(folder netlists experiments)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/anamo/${folder} SYMBOLIC)
endforeach()

if(ANAMO_TESTS)
  enable_testing()
  add_subdirectory(tests/support)
endif()

foreach(layer core video cells motion spice array digital codec mc report cli)
  add_subdirectory(src/${layer})
endforeach()
