"""A config names the components and their options. Nothing here knows what is installed."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.base.options import option, parse_options

SPEAKING = ("frontend", "duration", "acoustic", "generator", "vocoder")
MODELS = ("duration", "acoustic")
"""The kinds that `needs` may name, in place of a part."""

Overrides = Mapping[str, Any] | Iterable[str | tuple[str, Any]]
"""`{"generator.weight": 0.7}` or `["generator.weight=0.7"]`."""


@attrs.frozen
class Choice:
    """A component's name and the options given for it."""

    name: str
    options: Mapping[str, Any] = attrs.field(factory=dict, hash=False)

    @classmethod
    def parse(cls, value: Any, where: str, current: "Choice | None" = None) -> "Choice":
        """Read a name or a table. Options carry over from `current` unless the name changes."""
        table = _lowered(value) if isinstance(value, Mapping) else {"name": value}
        name = table.pop("name", current.name if current else None)
        if not isinstance(name, str):
            raise SonorantError(f"{where} needs a name, or a table with a name, not {value!r}")
        name = name.lower() if name.isupper() or name.istitle() else name
        kept = current.options if current and current.name == name else {}
        return cls(name, _merged(kept, table))

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, **self.options}


def _lowered(table: Mapping[str, Any]) -> dict[str, Any]:
    """Put keys in lower case. One in mixed case, as a plugin's option may be, is kept."""
    return {k.lower() if k.isupper() or k.istitle() else k: value for k, value in table.items()}


def _merged(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(old)
    for key, value in new.items():
        both_tables = isinstance(value, Mapping) and isinstance(old.get(key), Mapping)
        merged[key] = {**old[key], **value} if both_tables else value
    return merged


@attrs.frozen
class Settings:
    """The keys of a config that belong to no component."""

    states: int = option(5, "States in a phone.", least=1, most=16)
    seed: int = option(0, "Seed of all randomness.", least=0, most=2**32 - 1)
    also: tuple[str, ...] = option(
        (), "Further components to fit, as KIND.NAME, so that they can be swapped in later."
    )
    lexicon: str = option("", "A file of pronunciations. The voice keeps its entries.")
    hurry: str = option(
        "frames",
        "How the speed changes: by scaling normal speech, or by the duration model's own rule.",
        choices=("frames", "states"),
    )
    loudness: float = option(0.0, "In LUFS. 0 takes the usual −23.", least=-70, most=0)


_KEYS = (*SPEAKING, "trainers", *attrs.fields_dict(Settings))


@attrs.frozen
class Config:
    """A choice for each interface of `SPEAKING`, the trainers in order, and the settings."""

    choices: Mapping[str, Choice] = attrs.field(factory=dict, hash=False)
    trainers: tuple[Choice, ...] = ()
    settings: Settings = attrs.field(factory=Settings)

    def key(self, kind: str) -> str:
        """Return the KIND.NAME of the component of this kind."""
        return f"{kind}.{self.choices[kind].name}"

    def updated(self, table: Mapping[str, Any]) -> "Config":
        """Lay the keys of a TOML or JSON table over a copy of this config."""
        choices, trainers = dict(self.choices), self.trainers
        settings = attrs.asdict(self.settings)
        for key, value in _lowered(table).items():
            if key in SPEAKING:
                choices[key] = Choice.parse(value, key, choices.get(key))
            elif key == "trainers":
                trainers = _trainers(trainers, value)
            elif key in settings:
                settings[key] = _listed(value) if key == "also" else value
            elif key in (trainer.name for trainer in trainers) and isinstance(value, Mapping):
                trainers = _trainers(trainers, {key: value})
            else:
                raise unknown_name_error("config key", key, [*_KEYS, *(t.name for t in trainers)])
        return Config(choices, trainers, parse_options(Settings, settings, "the config"))

    def overridden(self, overrides: Overrides) -> "Config":
        """Set dotted keys in a copy of this config, one after another."""
        config = self
        for path, value in override_pairs(overrides):
            first, *rest = path.split(".")
            nested = value
            for key in reversed(rest):
                nested = {key: nested}
            config = config.updated({first: nested})
        return config

    def to_json(self) -> dict[str, Any]:
        return {
            **{kind: self.choices[kind].to_json() for kind in SPEAKING if kind in self.choices},
            "trainers": [trainer.to_json() for trainer in self.trainers],
            **attrs.asdict(self.settings),
        }


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [name.strip() for name in value.split(",") if name.strip()]
    return list(value) if isinstance(value, list | tuple) else [value]


def _trainers(current: tuple[Choice, ...], value: Any) -> tuple[Choice, ...]:
    """Replace the chain by a list, or set its options by a table that is keyed by trainer."""
    by_name = {trainer.name: trainer for trainer in current}
    if isinstance(value, Mapping) and "name" not in value:
        for name in value.keys() - by_name.keys():
            raise unknown_name_error("trainer in this config:", name, by_name)
        return tuple(Choice.parse(value.get(t.name, {}), "a trainer", t) for t in current)
    return tuple(
        Choice.parse(item, "a trainer", by_name.get(Choice.parse(item, "a trainer").name))
        for item in _listed(value)
    )


def override_pairs(overrides: Overrides) -> list[tuple[str, Any]]:
    """List each dotted key with its value."""
    if isinstance(overrides, Mapping):
        return list(overrides.items())
    given = [overrides] if isinstance(overrides, str) else overrides
    return [_pair(setting) if isinstance(setting, str) else setting for setting in given]


def _pair(assignment: str) -> tuple[str, Any]:
    import tomllib

    key, equals, text = assignment.partition("=")
    if not equals:
        raise SonorantError(f"a setting has the form KEY=VALUE, not {assignment!r}")
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), text.strip()
