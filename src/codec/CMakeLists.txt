pkg_check_modules(CODEC_AV REQUIRED IMPORTED_TARGET libavcodec libavutil)
pkg_check_modules(CODEC_HWY REQUIRED IMPORTED_TARGET libhwy)
anamo_layer(codec
  LAYERS core video motion
  LIBRARIES PkgConfig::CODEC_AV PkgConfig::CODEC_HWY
  TEST_LIBRARIES PkgConfig::CODEC_AV PkgConfig::CODEC_HWY)
