anamo_layer(video LAYERS core LIBRARIES PkgConfig::avformat PkgConfig::avcodec PkgConfig::swscale PkgConfig::avutil)
# With AddressSanitizer, g++ 12 warns falsely within std::regex.
if(ANAMO_SANITIZE)
  target_compile_options(anamo_video PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()
