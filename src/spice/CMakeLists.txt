pkg_check_modules(NGSPICE REQUIRED IMPORTED_TARGET ngspice)

anamo_layer(spice COLD LAYERS core cells)

# libngspice is global state and dies on bad input, so only this program links it.
add_executable(anamo-spice worker/main.cpp)
anamo_warnings(anamo-spice)
target_link_libraries(anamo-spice PRIVATE PkgConfig::NGSPICE)
add_dependencies(anamo_spice anamo-spice)
