pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy)
find_package(TBB REQUIRED)
anamo_layer(array LAYERS core video cells motion spice LIBRARIES PkgConfig::HIGHWAY TBB::tbb
            TEST_LIBRARIES PkgConfig::HIGHWAY)
