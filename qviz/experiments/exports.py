"""Results as tidy CSV, JSON and OMNeT++ scalars. Each says what made it."""

from __future__ import annotations

import csv
import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

from qviz.experiments.omnet import write_scalars
from qviz.model.errors import ModelError
from qviz.model.files.text_files import writing
from qviz.model.model import Model, Settings, describe_settings
from qviz.model.version import VERSION
from qviz.simulation.results.results import Results
from qviz.simulation.writers.records import as_text

TABLE_SUFFIXES = (".csv", ".json", ".sca")
DRAWN = (".png", ".svg", ".pdf", ".html")
_COLUMNS = (  # programs may count them, so a new one goes last
    *("node", "metric", "value", "ci_low", "ci_high", "theory", "model", "seed", "version"),
    *("theory_kind", "settings", "replications", "since", "time", "settled"),
)
_PERIOD_COLUMNS = ("period_start", "period_end")
Point = tuple[Settings, Results]


def provenance(model: Model) -> dict[str, Any]:
    """The fields by which an exported file says what made it."""
    return {"model": model.name, "title": model.title, "seed": model.run.seed, "version": VERSION}


def csv_flag(value: bool | None) -> str:
    """A truth value in the form that spreadsheets, R and pandas all read."""
    return "" if value is None else str(value).upper()


def write_json(stream: TextIO, model: Model, content: dict[str, Any]) -> None:
    settings = {name: str(value) for name, value in model.settings.items()}
    source = {"source": model.origin.text, "settings": settings}
    json.dump(content | source, stream, indent=2, allow_nan=False)


def write_rows(stream: TextIO, rows: Sequence[dict[str, Any]]) -> None:
    """Writes CSV, whose headings are the keys of each row."""
    writer = csv.DictWriter(stream, rows[0] if rows else (), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


def export_results(path: Path, model: Model, results: Results) -> None:
    export_sweep(path, model, [], [({}, results)], lambda: provenance(model) | results.to_dict())


def export_sweep(
    path: Path,
    model: Model,
    varied: Sequence[str],
    points: Sequence[Point],
    to_dict: Callable[[], dict[str, Any]],
    missing: Sequence[str] = (),
) -> None:
    suffix = path.suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise ModelError(f"the name must end in {', '.join(TABLE_SUFFIXES)}", file=str(path))
    with writing(path) as stream:
        if suffix == ".json":
            write_json(stream, model, to_dict())
        elif suffix == ".sca":
            write_scalars(stream, points, missing)
        else:
            _write_csv(stream, model, varied, points)


def _write_csv(
    stream: TextIO, model: Model, varied: Sequence[str], points: Sequence[Point]
) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    columns = _COLUMNS + _PERIOD_COLUMNS * any(bool(results.periods) for _, results in points)
    writer.writerow([*(f"set.{name}" if name in columns else name for name in varied), *columns])
    for settings, results in points:
        fixed = {name: v for name, v in results.model.settings.items() if name not in varied}
        of_point = {
            "model": as_text(model.name),
            "seed": results.seed,
            "version": VERSION,
            "settings": as_text(describe_settings(fixed)),
            "replications": results.replications,
            "since": results.since,
            "time": results.time,
        }
        for place, metric, entry in _entries(results):
            low, high = entry.get("ci") or (None, None)
            cells = entry | of_point | {"node": as_text(place), "metric": metric}
            cells |= {"ci_low": low, "ci_high": high, "settled": csv_flag(entry.get("settled"))}
            writer.writerow([*(settings[name] for name in varied), *map(cells.get, columns)])


def _entries(results: Results) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each place, metric and its JSON entry: of the whole run, and then of each period."""
    yield from ((place, row.metric, row.to_dict()) for place, row in results.all_rows())
    for period in results.periods.to_list(results.model) if results.periods else ():
        when = dict(zip(_PERIOD_COLUMNS, (period["start"], period["end"]), strict=True))
        for name, node in period["nodes"].items():
            classes = {f"{name}[{each}]": own for each, own in node.pop("classes", {}).items()}
            for place, own in ({name: node} | classes).items():
                yield from ((place, metric, entry | when) for metric, entry in own.items())
