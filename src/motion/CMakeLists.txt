anamo_layer(motion LAYERS core video)
