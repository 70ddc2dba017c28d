#!/usr/bin/env python3
"""Builds the sdist, the wheel and the desktop bundle, for this system and this Python.

    python3 packaging/release.py [--out FOLDER] [--no-bundle]

The wheel is made from the sdist and the bundle from the wheel, in an environment of their own.
"""

from __future__ import annotations

import argparse
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
SPEC = ROOT / "packaging" / "bundle" / "qviz.spec"


def environment(folder: Path, *packages: str | Path, python: str = sys.executable) -> Path:
    """Makes one, and returns its Python."""
    subprocess.run([python, "-m", "venv", folder], check=True)
    inside = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    install(inside, *packages)
    return inside


def install(python: Path, *packages: str | Path) -> None:
    options = ("-q", "--no-compile", "--disable-pip-version-check")
    subprocess.run([python, "-m", "pip", "install", *options, *packages], check=True)


def bundle(python: Path, scratch: Path, stem: Path) -> str:
    """Freezes the qviz that `python` has, and returns the archive's path."""
    made = scratch / "bundle"
    options = (
        "--noconfirm",
        "--log-level=WARN",
        "--distpath",
        made,
        "--workpath",
        scratch / "work",
    )
    subprocess.run([python, "-P", "-m", "PyInstaller", *options, SPEC], check=True, cwd=scratch)
    folder = "qviz.app" if sys.platform == "darwin" else "qviz"
    return shutil.make_archive(str(stem), "zip" if os.name == "nt" else "gztar", made, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="where the results go")
    parser.add_argument("--no-bundle", action="store_true", help="only the sdist and the wheel")
    options = parser.parse_args()
    out = options.out.absolute()
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="qviz-build-") as name:
        scratch = Path(name)
        python = environment(scratch / "env", "build")
        subprocess.run([python, "-P", "-m", "build", "-o", scratch / "dist", ROOT], check=True)
        made = [shutil.copy(file, out) for file in sorted((scratch / "dist").iterdir())]
        if not options.no_bundle:
            (wheel,) = (scratch / "dist").glob("*.whl")
            if wheel.stem.endswith("-any") and os.environ.get("QVIZ_COMPILE") != "0":
                sys.exit("the kernel did not compile. Set QVIZ_COMPILE=0 to bundle it interpreted")
            install(python, wheel, "pyinstaller>=6.10,<7")
            words = (*wheel.name.split("-")[:2], platform.system(), platform.machine())
            made.append(bundle(python, scratch, out / "-".join(words).lower()))
    for file in made:
        print(f"{os.path.getsize(file) / 1e6:6.1f} MB  {file}")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        sys.exit(str(error))
