"""A course: model files in order, under headings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qviz.model.catalog import built_ins
from qviz.model.errors import ModelError
from qviz.model.loading import read_document

MOST_LESSONS = 500


@dataclass(frozen=True)
class CourseEntry:
    """One lesson in the list of a course."""

    path: Path
    group: str
    title: str
    question: str = ""
    notes: str = ""
    problem: str = ""

    def matches(self, search: str) -> bool:
        words = (
            f"{self.path.stem} {self.group} {self.title} {self.question} {self.notes}".casefold()
        )
        return all(word in words for word in search.casefold().split())


def _entry(path: Path, group: str) -> CourseEntry | None:
    """A file's entry, or None if it is no model. Only its text is read, and none of its traces."""
    try:
        document = read_document(path)
    except ModelError as error:
        return CourseEntry(path, group, path.stem, problem=str(error))
    lesson = document.get("lesson")
    question = lesson.get("question", "") if isinstance(lesson, dict) else ""
    title = " ".join(str(document.get("title", "")).split()) or path.stem
    notes = str(document.get("notes", ""))
    return CourseEntry(path, group, title, str(question), notes) if "nodes" in document else None


def built_in_course() -> list[CourseEntry]:
    return list(filter(None, (_entry(each.path, each.group) for each in built_ins().values())))


def _by_number(path: Path) -> list[tuple[int, str]]:
    """A sort key that puts "week 2" before "week 10"."""
    return [
        (int(n or 0), rest) for n, rest in re.findall(r"([0-9]*)([^0-9]*)", path.name.casefold())
    ]


def _files(folder: Path, depth: int) -> Iterator[Path]:
    inside = sorted((p for p in folder.iterdir() if not p.name.startswith(".")), key=_by_number)
    yield from (path for path in inside if path.suffix.lower() == ".toml" and path.is_file())
    for path in inside:
        if depth and path.is_dir():
            try:
                yield from _files(path, depth - 1)
            except OSError:
                continue  # a folder that is not the user's to read holds none of their lessons


def folder_course(folder: Path) -> list[CourseEntry]:
    """The models in a folder, and then those in each folder within it, in order of name."""
    try:
        paths = list(_files(folder, 1))
    except OSError as error:
        raise ModelError(f"the folder {folder} cannot be read: {error.strerror}") from None
    if len(paths) > MOST_LESSONS:
        raise ModelError(f"a course may have {MOST_LESSONS} files; {folder} has {len(paths):,}")
    if entries := list(filter(None, (_entry(path, path.parent.name) for path in paths))):
        return entries
    raise ModelError(f"there is no model file (.toml) in {folder}, or in a folder within it")
