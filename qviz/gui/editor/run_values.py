"""The values that a run has and its text lacks: sliders, `--set` and the seed."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qviz.gui.playback.playback import Playback
from qviz.model.editing.rewriting import put, value_at
from qviz.model.errors import ModelError
from qviz.model.files.saving import as_declared, with_parameter, with_values
from qviz.model.files.toml import parse_toml
from qviz.model.model import Model, Settings, build_model, describe_settings
from qviz.model.overrides import Pins

_SEED = ("run", "seed")


def parameter_path(document: object, name: str) -> tuple[str, ...]:
    """The keys of a parameter's value or steps, which are written bare or in a table."""
    path = ("parameters", name)
    if not isinstance(table := value_at(document, path), dict):
        return path
    return (*path, "schedule" if "schedule" in table else "value")


class Values(NamedTuple):
    """Parameters and a seed. The seed is None if it is as the text has it."""

    settings: Settings
    seed: object = None

    def __bool__(self) -> bool:
        return bool(self.settings) or self.seed is not None

    def __str__(self) -> str:
        seed = "" if self.seed is None else f"seed {self.seed}"
        return ", ".join(filter(None, [describe_settings(self.settings), seed]))


class Saved(NamedTuple):
    """A text to save, with the run's values that are in it, and a remark on them for the user."""

    text: str
    values: Values
    remark: str = ""
    complete: bool = True  # False if a value could not be written


class RunValues:
    """Compares the run's values with the text that it was started from, or last saved as."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.start_afresh()

    def start_afresh(self) -> None:
        origin = self.playback.model.origin
        self.text, self.path = origin.text, origin.path
        self._written: Settings = {}  # the settings that have gone into `text` since

    def is_of(self, model: Model | None) -> bool:
        """Whether the run is of this model's text, so that it need not start again."""
        origin = model.origin if model else None
        return origin is not None and (origin.text, origin.path) == (self.text, self.path)

    def unsaved(self) -> Values:
        model = self.playback.own_model()
        declared = {name: model.parameters[name].declared for name in self._written}
        settings = {
            name: as_declared(model, name) if name in model.settings else declared[name]
            for name in {**declared, **model.settings}
        }
        before = {name: each.declared for name, each in model.parameters.items()} | {
            **self._written
        }
        overridden = {each.name for each in model.overrides} & {*model.pins.names}
        differing = {
            name: value
            for name, value in settings.items()
            if str(value) != str(before[name]) or (name in overridden and name not in self._written)
        }
        seed = value_at(model.document, _SEED)
        return Values(differing, None if seed == value_at(self._document(), _SEED) else seed)

    def _document(self) -> dict[str, object]:
        return parse_toml(self.text)[0]

    def carried_to(self, edited: Model) -> tuple[Model, Values]:
        """Gives an edited model the unsaved values, but for those that were themselves edited.

        Raises `ModelError` if they do not suit it.
        """
        old, new, unsaved = self._document(), edited.document, self.unsaved()
        settings = {
            name: value
            for name, value in unsaved.settings.items()
            if value_at(old, parameter_path(old, name)) == value_at(new, parameter_path(new, name))
        }
        seed = unsaved.seed if value_at(old, _SEED) == value_at(new, _SEED) else None
        same_changes = old.get("changes") == new.get("changes")  # a newly written one must count
        pinned = self.playback.own_model().pins.names if same_changes else ()
        if settings:
            pins = Pins(tuple(name for name in pinned if name in settings))
            edited = build_model(new, edited.origin, settings, pins)
        return edited.with_plan(seed=seed), Values(settings, seed)

    def added_to(self, text: str, edited: Model | None) -> Saved:
        """What to save for an edit of the text. `edited` is its model, unless it has a mistake."""
        if not (unsaved := self.unsaved()):
            return Saved(text, unsaved)
        try:
            if edited is None:
                raise ModelError("the text has a mistake")
            tuned, values = self.carried_to(edited)
            if values:
                text = with_values(edited.origin.text, tuned)
                text = text if values.seed is None else put(text, _SEED, values.seed)
        except ModelError as error:
            remark = f"The run's {unsaved} cannot be saved with it: {error.cause}."
            return Saved(text, Values({}), remark, complete=False)
        retyped = Values(
            {name: v for name, v in unsaved.settings.items() if name not in values.settings},
            unsaved.seed if values.seed is None else None,
        )
        remarks = [f"It now has {values}."] * bool(values) + tuned.override_notes()
        remarks += [f"Your edit replaces the run's {retyped}."] * bool(retyped)
        return Saved(text, values, " ".join(remarks))

    def note_saved(self, values: Values) -> None:
        """Records that these values have been saved, with an edit of the text."""
        for name, value in values.settings.items():
            self.text = with_parameter(self.text, name, value)
        if values.seed is not None:
            self.text = put(self.text, _SEED, values.seed)
        self._written = {**self._written, **values.settings}

    def note_run_saved(self, text: str, path: Path) -> None:
        """Records that the whole run has been saved as this text, slider moves included."""
        self._written = {**self._written, **self.unsaved().settings}
        self.text, self.path = text, path
