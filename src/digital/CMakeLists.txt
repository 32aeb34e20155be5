anamo_layer(digital LAYERS core video motion spice LIBRARIES PkgConfig::hwy)
