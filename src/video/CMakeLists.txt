anamo_layer(video LAYERS core LIBRARIES PkgConfig::avformat PkgConfig::avcodec PkgConfig::swscale PkgConfig::avutil)
