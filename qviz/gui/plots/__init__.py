"""Live plots of estimates against theory."""

import PySide6.QtWidgets  # noqa: F401 (pyqtgraph uses whichever Qt binding is already loaded)
