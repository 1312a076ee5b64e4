"""`sonorant-hts-engine`: the flags and the output of hts_engine 1.10."""
