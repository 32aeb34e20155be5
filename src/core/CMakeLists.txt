anamo_layer(core LIBRARIES PkgConfig::avutil TBB::tbb tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json
            ALONE installation.cpp parallel.cpp)
target_link_libraries(anamo_core PUBLIC fmt::fmt Boost::boost)
set_property(SOURCE installation.cpp PROPERTY COMPILE_DEFINITIONS ANAMO_VERSION="${PROJECT_VERSION}"
             ANAMO_BIN_TO_DATA="${ANAMO_BIN_TO_DATA}" ANAMO_BIN_TO_WORKER="${ANAMO_BIN_TO_WORKER}")
if(ANAMO_SANITIZE STREQUAL "thread")
  # It holds oneTBB's inline half, whose hand-overs would look like races. It declares them itself instead.
  set_source_files_properties(parallel.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS
                              "-fno-sanitize=thread;-DANAMO_THREAD_SANITIZER")
endif()
