"""A voice that is trained on songs (Saino and others, 2006; Oura and others, 2010)."""
