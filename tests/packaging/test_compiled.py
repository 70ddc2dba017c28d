"""The compiled kernel is the interpreted one, only faster."""

import json
import os
import sys
import zipfile
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from qviz.kernel import COMPILED, extensions
from qviz.kernel.event import ARRIVAL
from qviz.kernel.kernel import Kernel
from qviz.model.catalog import built_ins
from tests.helpers import ROOT, copy_of_checkout, run_python

compiled_only = pytest.mark.skipif(
    not (COMPILED or os.environ.get("QVIZ_EXPECT_COMPILED")), reason="the kernel is not compiled"
)

EVERY_BUILT_IN = """
import json, qviz
from qviz.kernel import COMPILED
from qviz.model.catalog import built_ins

runs = {}
for name in built_ins():
    simulation = qviz.Simulation(qviz.load(name))
    try:
        simulation.run(events=4000)
    except qviz.RunStopped:
        pass
    runs[name] = [simulation.fingerprint, simulation.results().to_dict()]
print(json.dumps([COMPILED, runs]))
"""


def output_of(*arguments, cwd=ROOT, **environment):
    ran = run_python(*arguments, cwd=cwd, env=os.environ | environment)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


@compiled_only
def test_every_declared_module_is_compiled():
    for source in extensions.sources():
        module = sys.modules[".".join(source.relative_to(ROOT).with_suffix("").parts)]
        assert module.__file__.endswith(EXTENSION_SUFFIXES[0])


@compiled_only
def test_both_kernels_give_the_same_fingerprints_and_results_for_every_built_in():
    (compiled, fast), (interpreted, slow) = (
        json.loads(output_of("-c", EVERY_BUILT_IN, QVIZ_INTERPRETED=flag)) for flag in ("", "1")
    )
    assert (compiled, interpreted) == (True, False)
    for name in built_ins():
        assert fast[name] == slow[name], name


@compiled_only
def test_a_stale_extension_never_shadows_edited_source(tmp_path):
    root = copy_of_checkout(tmp_path)
    assert output_of("-m", "qviz", "--version", cwd=root).endswith("(compiled)\n")
    with open(root / "qviz" / "nodes" / "station" / "station.py", "a") as file:
        file.write("print('edited')\n")
    edited, version = output_of("-m", "qviz", "--version", cwd=root).splitlines()
    assert (edited, version.split()[-1]) == ("edited", "(interpreted)")


def test_a_missing_node_is_an_exception_and_not_a_crash():
    with pytest.raises(AttributeError):
        Kernel(1).schedule(1.0, ARRIVAL, None, None)


@pytest.mark.skipif(os.name == "nt", reason="Windows does not choose its compiler by CC")
def test_without_a_compiler_the_wheel_is_pure_and_runs(tmp_path):
    pytest.importorskip("hatchling")
    pytest.importorskip("Cython")
    build = ("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path)
    output_of(*build, CC=str(tmp_path / "no-such-compiler"), QVIZ_COMPILE="1")
    (wheel,) = tmp_path.glob("*-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert not any(extensions.FOLDER in name for name in archive.namelist())
        archive.extractall(tmp_path / "site")
    run = ("-m", "qviz", "run", "mm1", "--events", "100")
    assert output_of(*run, cwd=tmp_path / "site", QVIZ_INTERPRETED="1")
