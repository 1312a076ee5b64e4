"""Training the network. These modules, and no others of `conv`, import PyTorch."""
