anamo_layer(digital LAYERS core video motion LIBRARIES PkgConfig::hwy TEST_LIBRARIES PkgConfig::hwy)
