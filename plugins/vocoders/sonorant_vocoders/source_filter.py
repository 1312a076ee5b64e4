"""For a vocoder that shares the streams and the analysis of `mlsa`, and speaks in its own way."""

from sonorant_vocoders.analysis import AnalysisOptions, SourceFilter
from sonorant_vocoders.pitch import best_path
from sonorant_vocoders.streams import Streams

__all__ = ["AnalysisOptions", "SourceFilter", "Streams", "best_path"]
