anamo_layer(codec
  LAYERS core video motion
  LIBRARIES PkgConfig::avcodec PkgConfig::avutil PkgConfig::hwy
  TEST_LIBRARIES PkgConfig::avcodec PkgConfig::avutil)
