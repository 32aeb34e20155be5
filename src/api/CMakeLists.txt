anamo_layer(api COLD LAYERS report)
target_include_directories(anamo_api PUBLIC ${PROJECT_SOURCE_DIR}/include)

# anamo::anamo under add_subdirectory() or FetchContent. packaging/ has the installed one.
add_library(anamo_public INTERFACE)
add_library(anamo::anamo ALIAS anamo_public)
target_include_directories(anamo_public INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_features(anamo_public INTERFACE cxx_std_17)
target_compile_definitions(anamo_public INTERFACE ANAMO_PROGRAM_FOLDER="${PROJECT_BINARY_DIR}")
target_link_libraries(anamo_public INTERFACE $<LINK_ONLY:anamo_api>)
