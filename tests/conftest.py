import gc
import os

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, and slow the other workers

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spares the garbage collector from searching thousands of tests again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def coded(tmp_path):
    """A model with Python code inside a box, and the file that the code makes if it is run."""
    ran = tmp_path / "ran"
    (tmp_path / "code.py").write_text(
        f"import qviz\nopen({str(ran)!r}, 'w').close()\n"
        "class Pass(qviz.Node):\n    def receive(self, job):\n        self.send(job)\n"
    )
    (tmp_path / "inner.toml").write_text(
        '[nodes]\nin = { type = "source", interarrival = 1, to = "q" }\n'
        'q = { type = "python", class = "code.py:Pass" }\n'
    )
    (tmp_path / "outer.toml").write_text(
        'parameters.x = 1\nrun.until = 9\nnodes.box = { type = "model", file = "inner.toml" }\n'
    )
    return tmp_path / "outer.toml", ran
