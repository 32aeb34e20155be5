anamo_layer(cli COLD LAYERS report LIBRARIES CLI11::CLI11)
# CLI11 runs once, and takes three times as long to compile with optimization.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)

add_executable(anamo main.cpp)
anamo_warnings(anamo)
target_link_libraries(anamo PRIVATE anamo_cli)
add_dependencies(anamo anamo-spice)
if(TARGET test_cli)
  add_dependencies(test_cli anamo)
endif()
