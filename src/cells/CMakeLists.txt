anamo_layer(cells LAYERS core LIBRARIES Eigen3::Eigen PkgConfig::hwy)
