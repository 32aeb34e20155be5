pkg_check_modules(LIBAV REQUIRED IMPORTED_TARGET libavformat libavcodec libswscale libavutil)
anamo_layer(video LAYERS core LIBRARIES PkgConfig::LIBAV)
