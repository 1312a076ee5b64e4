"""Taking a component the way that a user does: through `train`, a voice file and `say`."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNMENT, Component
from sonorant.model.streams import Layout
from sonorant.plugging.assembly import providers
from sonorant.plugging.registry import SCRIPT, Supplied, installed
from sonorant.speaking.loading import load
from sonorant.speaking.voice import Voice
from sonorant.testing.corpora import OTHER, english_recordings, record
from sonorant.testing.law import expect, expect_same, leaves, working
from sonorant.testing.recipe import config_for, default_layout
from sonorant.testing.subject import Setting, Subject
from sonorant.testing.tiny import blank_model, needs_of, new_folder, tiny_voice
from sonorant.testing.vocabulary import ENGLISH, Vocabulary, vocabulary_of
from sonorant.training.pipeline import train


def _is_installed(cls: type[Component]) -> bool:
    with contextlib.suppress(SonorantError):
        from_package = installed().find(cls.kind, cls.name).package != SCRIPT
        return from_package and installed().component(cls.kind, cls.name) is cls
    return False


@contextlib.contextmanager
def _registered(cls: type[Component]) -> Iterator[None]:
    """Register a class for a while, in place of any other that has its name."""
    # `register` will not hide a package's component, and cannot be undone.
    table = installed()._tables[cls.kind]
    before = dict(table)
    if not _is_installed(cls):
        table[cls.name] = [Supplied(SCRIPT, cls)]
    try:
        yield
    finally:
        table.clear()
        table.update(before)


def _accepts(setting: Setting, layout: Layout) -> bool:
    with contextlib.suppress(SonorantError):
        setting.selected.check(layout)
        return True
    return False


def _can_be_trained(setting: Setting) -> bool:
    """Tell whether trainers make all its parts, and it takes the default vocoder's streams."""
    cls = setting.selected.cls
    if any(part != ALIGNMENT and not providers(part) for part in needs_of(cls)):
        return False
    return cls.kind == "vocoder" or _accepts(setting, default_layout(setting.layout.states))


def _assembled(setting: Setting) -> Voice:
    """Put together a voice with the subject in it, without `train`."""
    selected = setting.selected
    if selected.cls.kind != "trainer":
        return tiny_voice({selected.cls.kind: selected.choice.to_json()}, setting.layout, OTHER)
    model = tiny_voice((), setting.layout, OTHER).model
    return Voice(model.with_parts(setting.trained(OTHER).parts))


def _material(setting: Setting) -> tuple[Vocabulary, Path] | None:
    """Words that the voice will read, and recordings of them. None if the kit knows none."""
    if setting.selected.cls.kind != "frontend":
        return ENGLISH, english_recordings()
    frontend = setting.selected.build(blank_model(setting.layout))
    if vocabulary := vocabulary_of(frontend):
        return vocabulary, record(frontend, vocabulary)
    return None


def trains_saves_and_speaks(subject: Subject) -> None:
    """A voice with it goes through `train` on a few recordings, is saved, loads, and says the same.

    If it cannot be trained, as when its parts come from `trial_parts`, the voice is put together.
    """
    setting, path = subject.settings[0], new_folder() / "trial.voice"
    if (material := _material(setting)) is None:
        return
    (vocabulary, corpus), trainable = material, _can_be_trained(setting)
    with _registered(subject.cls):
        with working("`train`"):
            if trainable:
                config = config_for(setting.selected, setting.layout.states).to_json()
                voice = train(corpus, config=config, jobs=1, work=subject.work)
            else:
                voice = _assembled(setting)
        with working("saving and loading the voice"):
            voice.save(path)
            loaded = load(path)
        with working("`say`"):
            first, second = (v.say(vocabulary.text([1, 0])).samples for v in (voice, loaded))
    expect(len(first) and np.isfinite(first).all(), "some finite samples from `say`", first)
    expect_same(leaves(first, "samples"), leaves(second, "samples"))
