"""The front end and the HSMM, trained together (Oura and others, 2008)."""
