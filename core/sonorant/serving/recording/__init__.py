"""`sonorant record`: a local page on which a speaker records a corpus."""
