find_package(Eigen3 REQUIRED NO_MODULE)
anamo_layer(cells LAYERS core LIBRARIES Eigen3::Eigen)
