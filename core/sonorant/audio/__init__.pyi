from .encoding import Encoder as Encoder
from .encoding import format_of as format_of
from .limiting import amplified as amplified
from .reading import MAX_SECONDS as MAX_SECONDS
from .reading import MIN_SECONDS as MIN_SECONDS
from .reading import SUFFIXES as SUFFIXES
from .reading import probe as probe
from .reading import read_audio as read_audio
