"""The scripts that rebuild each bundled voice and set of weights. None is in the wheel."""
