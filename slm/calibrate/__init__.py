"""Finding a full scale: from a calibrator, a data sheet or another meter's reading."""
