anamo_layer(study COLD LAYERS mc array digital codec LIBRARIES HDF5::HDF5 PkgConfig::avutil TEST_LIBRARIES HDF5::HDF5)
