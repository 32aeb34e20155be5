anamo_layer(mc COLD LAYERS core LIBRARIES Eigen3::Eigen PkgConfig::nlopt)
