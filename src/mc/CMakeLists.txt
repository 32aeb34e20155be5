find_package(TBB REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS CXX)
pkg_check_modules(AVUTIL REQUIRED IMPORTED_TARGET libavutil)
find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
anamo_layer(mc COLD LAYERS array digital codec LIBRARIES TBB::tbb HDF5::HDF5 PkgConfig::AVUTIL Eigen3::Eigen PkgConfig::NLOPT
            TEST_LIBRARIES HDF5::HDF5)
set_source_files_properties(results/versions.cpp PROPERTIES COMPILE_DEFINITIONS ANAMO_VERSION="${PROJECT_VERSION}")
