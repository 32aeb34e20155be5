anamo_layer(mc COLD LAYERS array digital codec LIBRARIES TBB::tbb HDF5::HDF5 PkgConfig::avutil Eigen3::Eigen PkgConfig::nlopt
            TEST_LIBRARIES HDF5::HDF5)
