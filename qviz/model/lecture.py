"""A lecture: a file that lists lessons and saved moments, in the order in which to show them."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Annotated

from pydantic import Field

from qviz.model.catalog import built_ins
from qviz.model.editing.rewriting import literal
from qviz.model.errors import ModelError
from qviz.model.fields import Context, Count, ReadBy, Text, under
from qviz.model.files.text_files import read_text, writing
from qviz.model.files.toml import parse_toml
from qviz.model.loading import load, load_text
from qviz.model.model import Model, describe_settings
from qviz.model.network.assembly import MAX_MODEL_BYTES
from qviz.model.origin import Origin
from qviz.model.schema import MAX_SEED
from qviz.model.tables import Table, as_table, check_keys, read_table

FORMAT = 1
MOST_SLIDES = 200
_SLIDE_START = re.compile(r"^(?:[ \t]*#.*\n){0,50}[ \t]*\[\[\s*lecture\s*\]\]", re.MULTILINE)
_EMPTY = re.compile(r"^lecture\s*=\s*\[\s*\]", re.MULTILINE)
_MARK = re.compile(r"^[ \t]*(\[\[\s*lecture\s*\]\]|lecture\s*=\s*\[)", re.MULTILINE)


class Slide(Table):
    """One [[lecture]] table: a model by its name or file, or else the whole text of one."""

    title: Annotated[str, Text()] = Field("", description="What the list calls it")
    model: Annotated[str, Text()] = Field(
        "", description="A built-in, or a file beside the lecture"
    )
    settings: Annotated[Mapping[str, object], ReadBy(lambda value, _: as_table(value))] = Field(
        {}, alias="set", description="Values for its parameters"
    )
    seed: Annotated[int | None, Count(0, MAX_SEED)] = Field(None, description="In place of its own")
    text: Annotated[str, Text()] = Field("", description="A model file's text, such as a moment's")

    @property
    def name(self) -> str:
        """What to call it in a list."""
        built_in = built_ins().get(self.model.lower())
        return self.title or (built_in.title if built_in else self.model) or "A saved model"

    def load(self, lecture: Path) -> Model:
        """Its model, which may not yet have consent to run any Python code that it names."""
        if self.text:
            model = load_text(self.text, Origin(f"{lecture.name}: {self.title}"), self.settings)
        else:
            built_in = built_ins().get(self.model.lower())
            model = load(built_in.path if built_in else lecture.parent / self.model, self.settings)
        return model.pinned(self.settings).with_plan(seed=self.seed)

    def as_table(self) -> dict[str, object]:
        keys = {
            "title": self.title,
            "model": self.model,
            "set": dict(self.settings),
            "seed": self.seed,
            "text": self.text,
        }
        return {key: value for key, value in keys.items() if value or value == 0}


def lesson_slide(model: Model, lecture: Path) -> Slide:
    """The slide that names a model's file, with its present settings and seed."""
    path = model.origin.path
    assert path is not None
    name = next((each.name for each in built_ins().values() if each.path == path), "")
    try:
        name = name or Path(os.path.relpath(path, lecture.parent)).as_posix()
    except ValueError:  # it is on another drive
        name = path.as_posix()
    title = ", ".join(filter(None, [model.title, describe_settings(model.settings)]))
    return Slide.model_construct(
        title=title, model=name, settings=model.settings, seed=model.run.seed
    )


def is_lecture(name: str) -> bool:
    with suppress(ModelError):
        return os.path.isfile(name) and bool(_MARK.search(read_text(Path(name), MAX_MODEL_BYTES)))
    return False


def _read_slide(value: object) -> Slide:
    slide = read_table(Slide, value, Context({}))
    if bool(slide.model) == bool(slide.text):
        raise ModelError("give either 'model' or 'text'")
    return slide


def read_lecture(path: Path) -> list[Slide]:
    """The slides of a file. Their models are read only as each is shown."""
    return _slides_in(read_text(path, MAX_MODEL_BYTES), str(path))


def _slides_in(text: str, name: str = "") -> list[Slide]:
    with Origin(name, text).blamed():
        document = parse_toml(text)[0]
        version = under("format", Count(1).read, document.get("format", FORMAT), Context({}))
        if version > FORMAT:
            raise ModelError(f"format {version} needs a newer qviz", ("format",))
        if not isinstance(tables := document.get("lecture"), list):
            raise ModelError("this is not a lecture: it has no [[lecture]] tables")
        check_keys(document, ["format", "lecture"])
        if len(tables) > MOST_SLIDES:
            raise ModelError(f"a lecture has at most {MOST_SLIDES} slides, not {len(tables):,}")
        return [under("lecture", under, at, _read_slide, each) for at, each in enumerate(tables)]


def same_slides(ours: Sequence[Slide], theirs: Sequence[Slide]) -> bool:
    return [slide.as_table() for slide in ours] == [slide.as_table() for slide in theirs]


def _table_text(slide: Slide) -> str:
    keys = (f"{key} = {literal(value)}" for key, value in slide.as_table().items())
    return "\n".join(["[[lecture]]", *keys])


def _rewritten(text: str, slides: Sequence[Slide]) -> str:
    """A lecture's text with these slides. One that it has already keeps its comments."""
    starts = [0, *(found.start() for found in _SLIDE_START.finditer(text)), len(text)]
    head, *pieces = (text[start:end].strip() for start, end in pairwise(starts))
    known = [(_slides_in(piece), piece) for piece in pieces]
    parts = [_EMPTY.sub("", head).strip() + "\nlecture = []" * (not slides)]
    for slide in slides:
        at = next((n for n, (own, _) in enumerate(known) if same_slides(own, [slide])), None)
        parts.append(_table_text(slide) if at is None else known.pop(at)[1])
    return "\n\n".join(parts).strip() + "\n"


def write_lecture(path: Path, slides: Sequence[Slide]) -> None:
    if len(slides) > MOST_SLIDES:
        raise ModelError(f"a lecture has at most {MOST_SLIDES} slides")
    text = _rewritten(f"format = {FORMAT}", slides)
    with suppress(ModelError):
        kept = _rewritten(parse_toml(read_text(path, MAX_MODEL_BYTES))[1], slides)
        text = kept if same_slides(_slides_in(kept), slides) else text
    if len(text.encode()) > MAX_MODEL_BYTES:
        raise ModelError("the lecture would be too large to open again", file=str(path))
    with writing(path) as stream:
        stream.write(text)
