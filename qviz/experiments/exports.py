"""Results as tidy CSV, JSON and OMNeT++ scalars. Each says what made it."""

from __future__ import annotations

import csv
import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

from qviz.experiments.omnet import write_scalars
from qviz.model.errors import ModelError
from qviz.model.files import replacing
from qviz.model.model import Model, Settings
from qviz.model.version import VERSION
from qviz.simulation.records import as_text
from qviz.simulation.results import Results

TABLE_SUFFIXES = (".csv", ".json", ".sca")
Point = tuple[Settings, Results]


def provenance(model: Model) -> dict[str, Any]:
    return {"model": model.name, "title": model.title, "seed": model.run.seed, "version": VERSION}


def export_results(path: Path, model: Model, results: Results) -> None:
    export_sweep(path, model, [], [({}, results)], lambda: provenance(model) | results.to_dict())


def export_sweep(
    path: Path,
    model: Model,
    varied: Sequence[str],
    points: Sequence[Point],
    to_dict: Callable[[], dict[str, Any]],
) -> None:
    suffix = path.suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise ModelError(f"the name must end in {', '.join(TABLE_SUFFIXES)}", file=str(path))
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        if suffix == ".json":
            settings = {name: str(value) for name, value in model.settings.items()}
            source = {"source": model.origin.text, "settings": settings}
            json.dump(to_dict() | source, stream, indent=2, allow_nan=False)
        elif suffix == ".sca":
            write_scalars(stream, model, points)
        else:
            _write_csv(stream, model, varied, points)


def _write_csv(
    stream: TextIO, model: Model, varied: Sequence[str], points: Sequence[Point]
) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(
        [
            *varied,
            "node",
            "metric",
            "value",
            "ci_low",
            "ci_high",
            "theory",
            "model",
            "seed",
            "version",
        ]
    )
    for settings, results in points:
        made_by = (as_text(model.name), results.seed, VERSION)
        writer.writerows(
            [*(settings[name] for name in varied), *row, *made_by] for row in _rows(results)
        )


def _rows(results: Results) -> Iterator[list[object]]:
    for place, row in results.all_rows():
        entry = row.to_dict()
        yield [
            as_text(place),
            row.metric,
            entry["value"],
            *(entry.get("ci") or (None, None)),
            entry.get("theory"),
        ]
