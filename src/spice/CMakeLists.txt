anamo_layer(spice COLD LAYERS core cells)

# libngspice is global state and dies on bad input, so only this program links it.
add_executable(anamo-spice worker/main.cpp)
anamo_warnings(anamo-spice)
target_link_libraries(anamo-spice PRIVATE PkgConfig::ngspice)
add_dependencies(anamo_spice anamo-spice)
if(ANAMO_SANITIZE)
  # The worker is nearly all ngspice, which these sanitizers' allocators slow several times over.
  target_compile_options(anamo-spice PRIVATE -fno-sanitize=address,thread)
  target_link_options(anamo-spice PRIVATE -fno-sanitize=address,thread)
endif()
