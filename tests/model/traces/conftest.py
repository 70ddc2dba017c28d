import itertools

import pytest

from qviz.model.fields import Context
from qviz.model.traces.trace_file import TraceFile


@pytest.fixture
def trace(tmp_path):
    """Reads text, bytes or a path as a trace. Each file has a new name, which tells nothing."""
    names = itertools.count()

    def trace(content, **keys):
        path = tmp_path / f"file{next(names)}"
        content = content.read_bytes() if hasattr(content, "read_bytes") else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return TraceFile().read({"file": path.name, **keys}, Context({}, tmp_path))

    return trace
