from .evaluation import Measures as Measures
from .evaluation import measure_utterances as measure_utterances
from .evaluation import summarise as summarise
