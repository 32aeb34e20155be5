pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)
anamo_layer(digital LAYERS core video motion LIBRARIES PkgConfig::HWY TEST_LIBRARIES PkgConfig::HWY)
