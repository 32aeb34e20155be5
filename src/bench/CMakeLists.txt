anamo_layer(bench COLD LAYERS study)
