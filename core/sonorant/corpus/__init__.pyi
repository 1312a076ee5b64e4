from .readers import Recording as Recording
from .readers import read_corpus as read_corpus
