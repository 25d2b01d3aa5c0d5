"""A household product's noise impact on the public: the model of NBSIR 80-2137 (NBS, 1980)."""
