"""What everything uses: errors, array types, kernels, files and options."""

import time

STARTED = time.time()
"""When this process first imported Sonorant. A file that is newer may not be the code that runs."""
