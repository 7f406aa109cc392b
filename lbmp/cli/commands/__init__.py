"""One module for each command. Keep slow imports inside the command, as every module here loads at start."""
