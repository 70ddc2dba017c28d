"""Adds the compiled kernel to the wheel, or leaves it out if it cannot be built.

QVIZ_COMPILE=0 never compiles. QVIZ_COMPILE=1 compiles for an editable install as well.
"""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileKernel(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = TemporaryDirectory(prefix="qviz-")
        if os.environ.get("QVIZ_COMPILE", "0" if version == "editable" else "1") == "0":
            return
        work, output = Path(self.scratch.name, "work"), Path(self.scratch.name, "output")
        script = Path(self.root, "packaging", "compile_kernel.py")
        if subprocess.call([sys.executable, script, work, output]):
            self.app.display_warning("qviz could not be compiled, and will run interpreted")
            return
        build_data["force_include"] |= {str(folder): folder.name for folder in output.iterdir()}
        build_data["pure_python"], build_data["infer_tag"] = False, True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
