"""The conformance kit: small named laws that every component must keep.

test_conformance = sonorant.testing.conformance_tests(MyGenerator)
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
