set(package ${PROJECT_BINARY_DIR}/python/anamo)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
Python3_add_library(anamo_python MODULE WITH_SOABI ${sources})
set_target_properties(anamo_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                                              CXX_VISIBILITY_PRESET hidden)
anamo_warnings(anamo_python)
anamo_unite(anamo_python)
target_compile_options(anamo_python PRIVATE -O0) # It only passes calls on, and pybind11 is slow to optimize.
target_compile_definitions(anamo_python PRIVATE ANAMO_MODULE_TO_BIN="${ANAMO_MODULE_TO_BIN}")
target_link_libraries(anamo_python PRIVATE anamo_api pybind11::headers)
target_link_options(anamo_python PRIVATE LINKER:--exclude-libs,ALL)

set(root ${PROJECT_BINARY_DIR}/layers/python)
file(MAKE_DIRECTORY ${root} ${package})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/python SYMBOLIC)
target_include_directories(anamo_python PRIVATE ${root})

file(GLOB files CONFIGURE_DEPENDS anamo/*.py anamo/*.pyi anamo/py.typed)
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()
