from .plugged import offer_to_layouts as offer_to_layouts
from .rates import spread as spread
from .readers import NOTICE_FILE as NOTICE_FILE
from .readers import Corpus as Corpus
from .readers import Recording as Recording
from .readers import nothing_usable as nothing_usable
from .readers import read_corpus as read_corpus
