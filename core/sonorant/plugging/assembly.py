"""From a config to components: finds each one, and checks that they fit before any work."""

import contextlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.base.files import StrPath, prefix_errors, read_text
from sonorant.base.options import parse_options
from sonorant.interfaces import ALIGNMENT, Component, Contract, Outline, Trainer
from sonorant.interfaces.abilities import ChecksChain, ChoosesParts, Fits, FitsOptionally
from sonorant.model.config import MODELS, SPEAKING, Choice, Config, Overrides
from sonorant.model.model import Model
from sonorant.model.streams import Layout
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.registry import SCRIPT, installed

DEFAULT = "default"
"""The name of the preset, and of the voice, that is used when none is given."""

CHOOSER = "chooser"
"""The key of a preset that picks its recipe by the corpus."""

MAX_CONFIG_BYTES = 1 << 20

ConfigSource = StrPath | Mapping[str, Any] | None


def _split(table: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Split a table into the preset that it starts from, or None, and its other keys."""
    base = next((value for key, value in table.items() if key.lower() == "preset"), None)
    return base, {key: value for key, value in table.items() if key.lower() != "preset"}


def _preset_config(name: Any, depth: int = 0) -> Config:
    if not isinstance(name, str) or depth > 16:
        raise SonorantError("`preset` must name a preset that does not start from itself")
    base, table = _split(installed().preset(name))
    table.pop(CHOOSER, None)
    return (Config() if base is None else _preset_config(base, depth + 1)).updated(table)


def read_toml(path: StrPath) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(read_text(path, MAX_CONFIG_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SonorantError(f"{path}: this is not valid TOML: {error}") from None


def _is_preset(source: StrPath) -> bool:
    presets = installed().names("preset")
    return source in presets or (str(source).lower() in presets and not Path(source).exists())


def split_source(source: ConfigSource) -> tuple[str, dict[str, Any]]:
    """Split a config into the preset that it starts from, and the table that it lays over that."""
    if source is None or isinstance(source, Mapping):
        base, table = _split(source or {})
    elif _is_preset(source):
        base, table = str(source), {}
    elif not (Path(source).suffix or Path(source).exists()):
        raise unknown_name_error("preset or config file", str(source), installed().names("preset"))
    else:
        base, table = _split(read_toml(source))
        for key in (key for key in table if key.lower() == "lexicon"):
            if (beside := Path(source).parent / str(table[key])).is_file():
                table[key] = str(beside)
    return DEFAULT if base is None else base, table


def read_config(source: ConfigSource = None, overrides: Overrides = ()) -> Config:
    """Read a preset, a TOML file or a table. The last two start from the default preset."""
    preset, table = split_source(source)
    is_file = not (source is None or isinstance(source, Mapping) or _is_preset(source))
    with prefix_errors(str(source)) if is_file else contextlib.nullcontext():
        config = _preset_config(preset).updated(table)
    return config.overridden(overrides)


@attrs.frozen
class Selected:
    """A component class with checked options."""

    cls: Any
    options: Any
    package: str

    @property
    def choice(self) -> Choice:
        """The choice with every option written out, which later defaults cannot change."""
        return Choice(self.cls.name, attrs.asdict(self.options))

    @contextlib.contextmanager
    def _checking(self) -> Iterator[None]:
        subject = f"the {self.cls.kind} {self.cls.name!r} does not fit this voice"
        with blaming_plugins(self.cls), prefix_errors(subject):
            yield

    def check(self, layout: Layout) -> None:
        with self._checking():
            self.cls.check(self.options, layout)

    def layout(self, rate: int, states: int) -> Layout:
        """Ask a vocoder for the layout that suits recordings at this sample rate."""
        with blaming_plugins(self.cls):
            return attrs.evolve(self.cls.layout(self.options, rate), states=states)

    def check_chain(self, outline: Outline) -> None:
        """Raise if a part that it reads is stale, or it could not do its job in this voice."""
        with self._checking():
            if isinstance(self.cls, ChecksChain):
                self.cls.check_chain(self.options, outline)
            for key in parts_read(self.cls) if self.cls.kind in SPEAKING else ():
                if reason := outline.parts[key].stale:
                    raise SonorantError(f"its part {key!r} is stale: {reason}")

    def contract(self, outline: Outline) -> Contract:
        """Say what a trainer, or the `fit` of any other component, needs and provides."""
        cls = self.cls
        with self._checking():
            if cls.kind == "trainer":
                contract = cls.contract(self.options, outline)
            else:
                fitted: tuple[str, ...] = (self.cls.key(),) if isinstance(cls, Fits) else ()
                if isinstance(cls, ChoosesParts):
                    fitted = cls.fitted_parts(self.options, outline)
                refined = (part for part in fitted if part != self.cls.key())
                contract = Contract((*self.cls.needs, *refined, ALIGNMENT), fitted)
        # A model that fits a part of its own has it only once the trainers have run.
        keys = (outline.config.key(need) for need in contract.needs if need in MODELS)
        fitted_already = (key for key in keys if key in outline.parts)
        needs = (*contract.needs, *parts_needed(contract.needs, outline.config), *fitted_already)
        return attrs.evolve(contract, needs=tuple(dict.fromkeys(needs)))

    def build(self, model: Model) -> Any:
        with blaming_plugins(self.cls):
            return self.cls(self.options, model)


def has_optional_part(cls: type[Component]) -> bool:
    """Tell whether a component fits a part that it can do without."""
    return isinstance(cls, FitsOptionally) and cls.optional_part


def parts_read(cls: type[Component]) -> tuple[str, ...]:
    """Name the parts that a component speaks with: those that it needs, and one that it fits."""
    needed = tuple(part for part in cls.needs if part not in MODELS)
    return (*needed, cls.key()) if isinstance(cls, Fits) and not has_optional_part(cls) else needed


def parts_needed(needs: Iterable[str], config: Config) -> list[str]:
    """List `needs` as parts: a kind of model stands for what the config's model needs."""
    parts: list[str] = []
    for need in needs:
        parts += select(need, config.choices[need]).cls.needs if need in MODELS else [need]
    return parts


def select(kind: str, choice: Choice, packages: Mapping[str, str] | None = None) -> Selected:
    """Find a component. `packages` says where a stored voice had its components from."""
    registry = installed()
    package = (packages or {}).get(f"{kind}.{choice.name}")
    if package and choice.name not in registry.names(kind):
        remedy = f"install the package {package}"
        if package == SCRIPT:
            remedy = "call sonorant.register with its class, as the script that trained it did"
        raise SonorantError(f"this voice needs the {kind} {choice.name!r}: {remedy}")
    cls = registry.component(kind, choice.name)
    options = parse_options(cls.Options, choice.options, f"{kind} {choice.name}")
    return Selected(cls, options, registry.find(kind, choice.name).package)


def component_class(kind: str, name: str) -> type[Any]:
    """Find the installed component of this kind and name."""
    return installed().component(kind, name)


def select_speaking(
    config: Config, packages: Mapping[str, str] | None = None
) -> dict[str, Selected]:
    for kind in SPEAKING:
        if kind not in config.choices:
            raise SonorantError(f"the config names no {kind}")
    return {kind: select(kind, config.choices[kind], packages) for kind in SPEAKING}


def loadable(kind: str) -> list[type[Component]]:
    """List the installed components of a kind, without those that fail to load."""
    classes = []
    for name in installed().names(kind):
        try:
            classes.append(installed().component(kind, name))
        except SonorantError:
            continue
    return classes


def providers(part: str) -> list[type[Component]]:
    """List the components that make a part from nothing: trainers, or the one that fits it."""
    kind = part.partition(".")[0]
    fitters = [c for c in loadable(kind) if isinstance(c, Fits)] if kind in SPEAKING else []
    trainers = [c for c in loadable("trainer") if issubclass(c, Trainer) and part in c.provides]
    makers = [*(c for c in fitters if c.key() == part), *trainers]
    return sorted((c for c in makers if part not in c.needs), key=lambda c: len(c.needs))


def require(cls: type[Component], parts: Iterable[str], present: Collection[str]) -> None:
    """Raise unless each of `parts` is present, and say how to get the one that is not."""
    for part in parts:
        if part in present:
            continue
        sources = providers(part)
        if not sources:
            remedy = "No installed trainer provides it."
        elif sources[0].kind != "trainer":
            remedy = f"Train with {sources[0].kind} = {sources[0].name!r}, or also = [{part!r}]."
            remedy += " `sonorant fit` adds it to a finished voice."
        else:
            names = " or ".join(repr(trainer.name) for trainer in sources)
            remedy = f"It comes from the trainer {names}, which is missing."
        raise SonorantError(f"the {cls.kind} {cls.name!r} needs {part!r}. {remedy}")


def check_fit(selected: Selected, model: Model) -> None:
    """Raise unless the voice has the parts and the streams that a component needs."""
    require(selected.cls, parts_read(selected.cls), model.parts)
    selected.check(model.layout)


def choices_that_fit(kind: str, model: Model) -> list[str]:
    """Name the installed components of a kind that the voice can swap to."""
    names = []
    for cls in loadable(kind):
        try:
            check_fit(selected := select(kind, Choice(cls.name)), model)
            selected.check_chain(Outline.of(model))
        except SonorantError:
            continue
        names.append(cls.name)
    return names


def misfit_error(fault: str, kind: str, model: Model) -> SonorantError:
    """Make the error for a component that cannot speak this voice, with the choices that can."""
    choices = ", ".join(choices_that_fit(kind, model)) or "none"
    return SonorantError(f"{fault.rstrip('.')}. Choices of {kind} that fit: {choices}.")


def assemble(model: Model) -> dict[str, Any]:
    """Build the speaking components of a voice, by kind."""
    chosen = select_speaking(model.config, model.packages)
    for kind, selected in chosen.items():
        try:
            check_fit(selected, model)
        except SonorantError as error:
            raise misfit_error(str(error), kind, model) from None
    # A component that can do without its part must see that a swap has made it stale.
    for key, origin in Outline.of(model).parts.items():
        if origin != model.parts[key].origin:
            model = model.with_parts({key: attrs.evolve(model.parts[key], origin=origin)})
    return {kind: selected.build(model) for kind, selected in chosen.items()}
