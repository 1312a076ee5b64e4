import os
import sys

# `python -m` puts the current folder first on the path, and that folder may be a corpus.
if not sys.flags.safe_path and os.path.isdir(sys.path[0]) and os.path.samefile(sys.path[0], "."):
    del sys.path[0]

from sonorant.cli import main

main()
