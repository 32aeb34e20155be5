anamo_layer(array LAYERS core video cells motion spice LIBRARIES PkgConfig::hwy TBB::tbb)
if(ANAMO_SANITIZE)
  # Keeps the kernel's vectors in registers. Every load and store of a plane is still checked.
  set_source_files_properties(kernel/kernels.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS
                              "-O3;-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,object-size,pointer-overflow")
endif()
