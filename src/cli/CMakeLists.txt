anamo_layer(cli COLD LAYERS api bench LIBRARIES CLI11::CLI11 ALONE parser.cpp)
# CLI11 runs once, and takes three times as long to compile with optimization.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)

add_executable(anamo main.cpp)
anamo_warnings(anamo)
target_link_libraries(anamo PRIVATE anamo_cli)
add_dependencies(anamo anamo-spice)
if(TARGET test_cli)
  add_dependencies(test_cli anamo)
endif()

# Writes the man page and the bash completion from the commands, for packaging/.
add_executable(anamo-manual EXCLUDE_FROM_ALL manual/main.cpp)
anamo_warnings(anamo-manual)
target_link_libraries(anamo-manual PRIVATE anamo_cli)
