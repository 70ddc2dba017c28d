"""Writes the bundle's notices, by finding who owns each file that goes into it."""

from __future__ import annotations

import csv
import os
import re
import shutil
import struct
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

TEXTS = Path(__file__).resolve().parent / "licences"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_COMMON_TEXT = re.compile(r"/usr/share/common-licenses/[\w.+-]*\w")
_FONT_FIELDS = (4, 0, 13, 14)  # full name, copyright, licence and its address

PREFACE = """\
qviz is under the MIT licence, in the file LICENSE. This bundle also holds the work of others,
under the terms below.

It uses Qt, PySide6 and Shiboken, copyright The Qt Company Ltd. and other contributors, under the
GNU Lesser General Public License, version 3. That licence, and the GNU General Public License
that it builds on, are at the end of this file. The libraries are unmodified, and are separate
files in the bundle's PySide6 and shiboken6 folders. You may replace them with your own builds,
and reverse-engineer this program to debug such changes. Their source, for the version named
below, is at https://download.qt.io/official_releases/ (qt and QtForPython). The code of others
within Qt is credited at https://doc.qt.io/qt-6/licenses-used-in-qt.html.

The source of each system library is in the distribution's source package named beside it.
"""


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _section(title: str, *parts: str) -> str:
    return "\n\n".join([f"{'=' * 79}\n{title}\n{'=' * 79}", *filter(None, map(str.strip, parts))])


def package_notice(package: Distribution) -> str:
    facts = package.metadata
    classifiers = [each for each in facts.get_all("Classifier", []) if each.startswith("License")]
    terms = facts.get("License-Expression") or facts.get("License") or "\n".join(classifiers)
    texts = [
        _read(Path(file.locate()))
        for file in package.files or ()
        if file.suffix not in (".py", ".pyc", ".pyi", ".so", ".pyd")
        and (_LICENCE_FILE.match(file.name) or "licenses" in file.parts)
    ]
    if not terms and not texts:
        raise LookupError(f"{package.name} states no licence")
    # The terms of a package's fonts may be only in its description.
    described = re.search(r"^#+ Licen[cs]e\n(.*?)(?=^#|\Z)", facts.get_payload() or "", re.M | re.S)
    links = [*facts.get_all("Home-page", []), *facts.get_all("Project-URL", [])]
    parts = dict.fromkeys([terms, "\n".join(links), described[1] if described else "", *texts])
    return _section(f"{package.name} {package.version}", *parts)


def font_notice(path: Path) -> str:
    """From the `name` table of a TrueType or OpenType file."""
    data, fields = path.read_bytes(), {}
    tables = data[12 : 12 + 16 * struct.unpack_from(">H", data, 4)[0]]
    start = next(at for tag, _, at, _ in struct.iter_unpack(">4sIII", tables) if tag == b"name")
    _, count, strings = struct.unpack_from(">3H", data, start)
    records = struct.iter_unpack(">6H", data[start + 6 : start + 6 + 12 * count])
    for platform, _, _, field, length, offset in records:
        text = data[start + strings + offset :][:length]
        fields.setdefault(field, text.decode("mac-roman" if platform == 1 else "utf-16-be"))
    return _section(f"Font: {path.name}", *(fields.get(field, "") for field in _FONT_FIELDS))


def _ask(*command: str) -> str:
    if not shutil.which(command[0]):
        return ""
    answer = subprocess.run(command, capture_output=True, text=True)
    return "" if answer.returncode else answer.stdout.strip()


def system_notice(path: Path) -> str | None:
    """From the package manager of Debian, Fedora or their kin."""
    real = str(path.resolve())
    for name in dict.fromkeys([real, real.removeprefix("/usr"), str(path)]):
        if owner := _ask("dpkg-query", "--search", name).rpartition("\n")[2].partition(": ")[0]:
            title = "${Package}, from ${source:Package} ${source:Version}"
            terms = _read(Path("/usr/share/doc", owner.partition(":")[0], "copyright"))
            return _section(_ask("dpkg-query", "--show", "--showformat", title, owner), terms)
    if title := _ask("rpm", "-qf", real, "--qf", "%{NAME} (%{LICENSE}), from %{SOURCERPM}"):
        files = map(Path, _ask("rpm", "-qLf", real).splitlines())
        return _section(title, *(_read(file) for file in files if file.is_file()))
    return None


def _python_notice() -> str:
    folders = (sysconfig.get_path("stdlib"), sys.base_prefix)
    files = [Path(folder, "LICENSE.txt") for folder in folders]
    return _section(f"Python {sys.version.split()[0]}", _read(next(filter(Path.exists, files))))


def _installed_files() -> Iterator[tuple[str, Distribution]]:
    for package in distributions():
        folder = os.path.realpath(package.locate_file(""))
        for name, *_ in filter(None, csv.reader((package.read_text("RECORD") or "").splitlines())):
            yield os.path.normpath(os.path.join(folder, name)), package


def _sections(sources: Iterable[Path], own: Iterable[Path]) -> Iterator[str]:
    owners = dict(_installed_files())
    own = [folder.resolve() for folder in own]
    python = Path(sys.base_prefix).resolve()
    packages, others = {}, {}
    for source in sorted({source.resolve() for source in sources}):
        if source.suffix in (".ttf", ".otf"):
            others[font_notice(source)] = None
        if owner := owners.get(str(source)):
            packages[owner] = None
        elif any(map(source.is_relative_to, own)):
            continue
        elif source.suffix != ".py" and (notice := system_notice(source)):
            others[notice] = None
        elif not source.is_relative_to(python):
            if sys.platform == "linux":
                raise LookupError(f"no package owns {source}, so its licence is unknown")
            print(f"warning: add the licence of {source} to the notices", file=sys.stderr)
    yield _python_notice()
    named = {package.name.lower(): package for package in packages}
    yield from (package_notice(named[name]) for name in sorted(named.keys() - {"qviz"}))
    yield from others
    cited = map(Path, sorted(set(_COMMON_TEXT.findall("".join(others)))))
    for text in (*filter(Path.is_file, cited), *sorted(TEXTS.glob("*.txt"))):
        yield _section(f"Licence text: {text.name.removesuffix('.txt')}", _read(text))


def notices(sources: Iterable[Path], own: Iterable[Path] = ()) -> str:
    """Files in the folders `own` are qviz's."""
    return "\n\n".join([PREFACE, *_sections(sources, own)]) + "\n"
