"""Compiles each module that has a `.pxd` file, without writing to the source tree.

    python packaging/compile_kernel.py SCRATCH OUTPUT

It needs Cython, setuptools and a C compiler. Given the same SCRATCH again, it redoes only what has
changed. qviz uses the result if OUTPUT is on Python's path.
"""

from __future__ import annotations

import os
import re
import runpy
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Distribution, Extension

ROOT = Path(__file__).resolve().parent.parent
RUNTIME = "qviz.kernel._cython"  # Cython's own support code, which the modules share
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations are for mypy; C types are in the .pxd files
    "nonecheck": True,  # a mistake in a Python node must raise, not crash
}
# Each operation must round just as Python's does, or runs would differ: nothing fused or reordered.
FLAGS = ["/fp:strict"] if os.name == "nt" else ["-O3", "-g0", "-ffp-contract=off", "-fno-fast-math"]
_ALLOCATION = re.compile(r"((?:@cython\.(?:no_gc|freelist).*\n)+)cdef class (\w+)")


def decorated(module: Path) -> str:
    """Cython ignores `no_gc` and `freelist` in a `.pxd`, so they are put on the class itself."""
    text, declared = module.read_text("utf-8"), module.with_suffix(".pxd").read_text("utf-8")
    for decorators, name in _ALLOCATION.findall(declared):
        head = f"\nclass {name}:"
        text = text.replace(head, f"\nimport cython\n{decorators}@cython.cclass{head}")
    return text


def copy_sources(sources: list[Path], scratch: Path) -> None:
    for source in sources:
        copy = scratch / source.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        text = decorated(source) if source.suffix == ".py" else source.read_text("utf-8")
        if not copy.exists() or copy.read_text("utf-8") != text:
            copy.write_text(text, "utf-8")
        for package in source.relative_to(ROOT).parents[:-1]:
            (scratch / package / "__init__.py").touch()


def build(extensions: list[Extension], workers: int) -> dict[str, Path]:
    """The file made for each module, by its name."""
    distribution = Distribution({"ext_modules": extensions})
    command = distribution.get_command_obj("build_ext")
    command.parallel = workers
    distribution.run_command("build_ext")
    return {each.name: Path(command.get_ext_fullpath(each.name)) for each in extensions}


def main(scratch: Path, output: Path) -> None:
    loader = runpy.run_path(str(ROOT / "qviz" / "kernel" / "extensions.py"))
    sources, folder = loader["sources"](), output / loader["FOLDER"] / loader["digest"]()
    copy_sources(sources, scratch)
    os.chdir(scratch)
    Path("probe.c").write_text("#include <Python.h>\nvoid *PyInit_probe(void) { return 0; }\n")
    build([Extension("probe", ["probe.c"])], 1)  # with no compiler, fail before the slow part

    modules = [path.relative_to(ROOT) for path in sources if path.suffix == ".py"]
    files = {".".join(path.with_suffix("").parts): path.as_posix() for path in modules}
    files[RUNTIME] = RUNTIME.replace(".", "/") + ".c"
    workers = min(os.cpu_count() or 1, 8)
    extensions = cythonize(
        [Extension(name, [file], extra_compile_args=FLAGS) for name, file in files.items()],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=RUNTIME,
        nthreads=workers,
        quiet=True,
    )
    built = build(extensions, workers)
    folder.mkdir(parents=True, exist_ok=True)
    for name, file in built.items():
        shutil.copy(file, folder / f"{name.rpartition('.')[0]}.{file.name}")


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
