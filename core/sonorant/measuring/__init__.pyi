from .evaluation import Measures as Measures
from .evaluation import summarise as summarise
from .utterances import aligned_examples as aligned_examples
from .utterances import measure_utterances as measure_utterances
