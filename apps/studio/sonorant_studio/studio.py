"""A sitting: the prompts in order, the takes so far, and what the corpus still lacks."""

import collections
import contextlib
import datetime
import itertools
import json
import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.api import Floats, SonorantError, installed_names, prefix_errors, progress
from sonorant.audio import probe, read_audio
from sonorant.configs import read_config
from sonorant.corpus import Recording
from sonorant_pages import Refused
from sonorant_split.features import take_cepstra
from sonorant_studio.folder import Folder, flac
from sonorant_studio.levels import measure
from sonorant_studio.matching import TAKES_ON_RESUMING, Matcher
from sonorant_studio.material import Material
from sonorant_studio.prompts import ENOUGH, MOST_OFFERED, Prompt, by_coverage, key_of
from sonorant_studio.sentences import tidy

STATEMENT = (
    "I am the person who will speak. I agree that my speech is recorded and stored on this "
    "computer, and that it may be used to make a synthetic voice, which can say things that I "
    "never said."
)
MAX_SECONDS = 40
RATES = range(8000, 192_001)
ADVICE = {
    "silent": "No speech was heard over the background. Check the microphone, and record again.",
    "clipped": "Too loud: the sound is clipped. Turn the microphone down, or move back.",
    "quiet": "Too quiet. Turn the microphone up, or move closer.",
    "noisy": "There is much background noise. Move closer, or find a quieter place.",
    "dropout": "The sound has a gap in it. Close other programs, and record again.",
    "cut_start": "The first word is cut off. Wait for the signal before you speak.",
    "cut_end": "The last word is cut off. Wait a moment before you stop.",
    "mismatch": "This does not sound like the sentence shown. Read it exactly as it is written.",
}

_LONGEST_NAME = 200
_PRESET = "auto"


@attrs.frozen
class _DoubtfulTake:
    """A take with warnings. It waits outside the corpus until the speaker keeps it."""

    path: Path
    warnings: list[str]


class Studio:
    """A sitting. Call one method at a time. Prompts go by key, so several pages can share it."""

    def __init__(
        self, folder: Folder, material: Material, recordings: Sequence[Recording], minutes: float
    ) -> None:
        self._folder, self._material, self._minutes = folder, material, minutes
        self._consent = folder.note("consent")
        self._skipped = list(map(str, folder.note("skipped").get("keys", ())))
        self._doubtful: dict[str, _DoubtfulTake] = {}
        # By audio file, since a corpus from elsewhere may have one sentence many times.
        self._said: dict[Path, Prompt] = {}
        self._speech: dict[Path, float] = {}
        texts = (tidy(recording.text) for recording in progress(recordings, "reading texts"))
        said = [Prompt.of(text, material.frontend) or Prompt(text, ()) for text in texts]
        everything = (*material.prompts, *said)
        self._matcher = Matcher(prompt.words for prompt in everything)
        for index, recording in enumerate(progress(recordings, "reading takes")):
            self._add(recording.audio, said[index], len(said) - index <= TAKES_ON_RESUMING)

        kept = [p for path, p in self._said.items() if path == folder.audio(p.key) and p.words]
        self._order = self._ordered(kept, {key_of(recording.text) for recording in recordings})
        self._places = {prompt.key: place for place, prompt in enumerate(self._order)}

        self._phones = {phone for prompt in everything for phone in prompt.phones}
        self._phones |= set(material.frontend.inventory())
        self._examples: dict[str, str] = {}

    def _ordered(self, kept: Sequence[Prompt], recorded: set[str]) -> list[Prompt]:
        """Keep the last sitting's order, so that the numbers stay, and add what is new to it."""
        prompts = {p.key: p for p in self._material.prompts if p.key not in recorded}
        prompts |= {prompt.key: prompt for prompt in kept}
        keys = [*map(str, self._folder.note("order").get("keys", ())), *(p.key for p in kept)]
        order = [prompts.pop(key) for key in keys if key in prompts]
        room = MOST_OFFERED - sum(not self._is_kept(prompt.key) for prompt in order)
        order += by_coverage(list(prompts.values()), self._said.values())[: max(room, 0)]
        self._folder.write_note("order", {"keys": [prompt.key for prompt in order]})
        return order

    def _add(self, path: Path, prompt: Prompt, learn: bool = True) -> None:
        """Count a recording of the corpus, and let the matcher learn from it."""
        self._said[path], self._speech[path] = prompt, 0.0
        with contextlib.suppress(SonorantError):
            samples = read_audio(path, rate := probe(path)[0])
            if levels := measure(samples, rate):
                self._speech[path] = levels.speech
                if learn and prompt.words:
                    self._matcher.learn(take_cepstra(samples[levels.kept], rate), prompt.words)

    def _prompt(self, key: str) -> Prompt:
        if key not in self._places:
            raise Refused(404, "there is no such prompt in this sitting. Load the page again")
        return self._order[self._places[key]]

    def _is_kept(self, key: str) -> bool:
        return self._folder.audio(key) in self._said

    @property
    def corpus(self) -> str:
        """A hash of the speaker's consent, or until then of the folder. It outlasts a restart."""
        return key_of(json.dumps(self._consent or str(self._folder.path), sort_keys=True))

    def check_corpus(self, corpus: str | None) -> None:
        """Refuse a page that was opened for another corpus."""
        if corpus != self.corpus:
            raise Refused(409, "it now records another corpus than this page was opened for")

    def check_consent(self) -> None:
        if not self._consent:
            raise Refused(403, "the speaker has not given consent yet")

    def consent(self, name: object, agreed: object) -> None:
        """Store the speaker's agreement to `STATEMENT`. The first one stands."""
        name = tidy(name.encode(errors="ignore").decode()) if isinstance(name, str) else ""
        if agreed is not True or not 0 < len(name) <= _LONGEST_NAME:
            raise SonorantError(f"consent needs a yes, and a name of 1 to {_LONGEST_NAME} letters")
        if self._consent and name != self._consent.get("name"):
            raise Refused(409, "this corpus is another speaker's. Record into a new folder")
        if not self._consent:
            now = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
            consent = {"name": name, "statement": STATEMENT, "time": now}
            self._folder.write_note("consent", consent)
            self._consent = consent

    def take(self, key: str, samples: Floats, rate: int) -> dict[str, Any]:
        """Check a take `(samples,)`. With no warning it joins the corpus, and otherwise is held."""
        self.check_consent()
        prompt = self._prompt(key)
        if len(samples) > MAX_SECONDS * rate:
            raise Refused(413, f"a take is over the limit of {MAX_SECONDS} s")
        if not np.isfinite(samples).all():
            raise SonorantError("the take has samples that are not numbers")
        samples = samples.clip(-1, 1).astype(float)
        if (levels := measure(samples, rate)) is None:
            return {"outcome": "silent", "message": ADVICE["silent"]}
        matches = self._matcher.matches(take_cepstra(samples[levels.kept], rate), prompt.words)
        audio = flac(samples[levels.kept], rate)
        if warnings := ["mismatch"] * (matches is False) + levels.faults:
            self._doubtful[key] = _DoubtfulTake(
                self._folder.set_aside(key, prompt.text, audio), warnings
            )
        else:
            self._keep(prompt, audio)
        return {"outcome": "held" if warnings else "kept", "checked": matches is not None}

    def keep(self, key: str, name: str) -> None:
        """Put a held take into the corpus in spite of its warnings."""
        self.check_consent()
        prompt, held = self._prompt(key), self._doubtful.get(key)
        if held is None or held.path.name != name:
            raise Refused(409, "this take is no longer the latest of its sentence")
        with prefix_errors(held.path):
            self._keep(prompt, held.path.read_bytes())
            held.path.unlink()
            held.path.with_suffix(".txt").unlink(missing_ok=True)

    def _keep(self, prompt: Prompt, audio: bytes) -> None:
        self._folder.keep(prompt.key, prompt.text, audio)
        self._doubtful.pop(prompt.key, None)
        self._add(self._folder.audio(prompt.key), prompt)

    def skip(self, key: str) -> None:
        """Note that a prompt was passed over, so that it is offered again last."""
        self.check_consent()
        if not self._is_kept(self._prompt(key).key) and key not in self._skipped:
            self._folder.write_note("skipped", {"keys": [*self._skipped, key]})
            self._skipped.append(key)

    def audio(self, key: str) -> bytes:
        """Read the FLAC file of a prompt's latest take."""
        held = self._doubtful.get(self._prompt(key).key)
        if not held and not self._is_kept(key):
            raise Refused(404, "this sentence has no take")
        with prefix_errors(path := held.path if held else self._folder.audio(key)):
            return path.read_bytes()

    def _open_place(self, start: int) -> int | None:
        """Find the next prompt with no take, going round from `start`. The skipped come last."""
        places, skipped = [*range(start, len(self._order)), *range(start)], set(self._skipped)
        waiting = (place for place in places if not self._is_kept(self._order[place].key))
        return min(waiting, key=lambda place: self._order[place].key in skipped, default=None)

    def _forget_deleted(self) -> None:
        """Stop counting the takes that were deleted by hand."""
        for path in [path for path in self._said if not path.exists()]:
            del self._said[path], self._speech[path]
        self._doubtful = {key: held for key, held in self._doubtful.items() if held.path.exists()}

    def _example(self, phone: str) -> str:
        """Find a short word of the prompts that has the phone, if there is one."""
        if phone not in self._examples:
            having = (prompt for prompt in self._order if phone in prompt.phones)
            words = [
                utterance.words[context.word]
                for prompt in itertools.islice(having, 5)
                for utterance in self._material.frontend.utterances(prompt.text)
                for context in utterance.contexts
                if context.word is not None and context.phone == phone
            ]
            self._examples[phone] = min(words, key=lambda word: abs(len(word) - 4), default="")
        return self._examples[phone]

    def progress(self) -> dict[str, Any]:
        """Count the takes, their seconds of speech, and the phones with under `ENOUGH` examples."""
        self._forget_deleted()
        counts = collections.Counter(phone for p in self._said.values() for phone in p.phones)
        rare = sorted((counts[phone], phone) for phone in self._phones if counts[phone] < ENOUGH)
        return {
            "takes": len(self._said),
            "seconds": round(sum(self._speech.values()), 2),
            "goal": 60 * self._minutes,
            "phones": len(self._phones),
            "enough": ENOUGH,
            "missing": [{"phone": p, "count": n, "word": self._example(p)} for n, p in rare],
        }

    def training_command(self) -> str:
        """Write the command that trains a voice on this corpus, with the same front end."""
        path, settings = self._folder.path, self._material.settings
        words = ["sonorant", "train", str(path), "-o", f"{path}.voice"]
        if _PRESET in installed_names("preset"):
            words += ["--config", _PRESET]
        if settings["frontend"] != read_config().choices["frontend"].to_json():
            for option, value in settings["frontend"].items():
                key = "frontend" if option == "name" else f"frontend.{option}"
                written = value if isinstance(value, str) else json.dumps(value)
                words += ["--set", f"{key}={written}"]
        words += ["--lexicon", settings["lexicon"]] * bool(settings["lexicon"])
        line = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
        return line.encode(errors="replace").decode()

    def view(self, key: str | None = None) -> dict[str, Any]:
        """Return all that the page shows for a prompt, or else for the first still to be read."""
        self._forget_deleted()
        place = self._open_place(0) if key is None else self._places[self._prompt(key).key]
        finished = self._open_place(0) is None
        view = {
            "corpus": self.corpus,
            "statement": STATEMENT,
            "consent": self._consent or None,
            "language": self._material.frontend.language,
            "max_seconds": MAX_SECONDS,
            "command": self.training_command(),
            "finished": finished,
            "progress": self.progress(),
        }
        if not self._order:
            return {**view, "prompt": None}
        place = len(self._order) - 1 if place is None else place
        prompt, held = self._order[place], self._doubtful.get(self._order[place].key)

        def key_at(other: int | None) -> str | None:
            return None if other is None or other not in range(count) else self._order[other].key

        count = len(self._order)
        return view | {
            "prompt": {
                "key": prompt.key,
                "text": prompt.text,
                "number": place + 1,
                "count": count,
                "kept": self._is_kept(prompt.key),
                "held": held and held.path.name,
                "warnings": {name: ADVICE[name] for name in held.warnings} if held else {},
                "back": key_at(place - 1),
                "next": key_at(place + 1),
                "next_open": key_at(self._open_place(place + 1)),
            }
        }
