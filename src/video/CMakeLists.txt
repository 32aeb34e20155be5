anamo_layer(video LAYERS core)
