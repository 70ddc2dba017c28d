"""PyInstaller's recipe. It bundles the qviz that is installed; packaging/release.py runs it."""

import runpy
import shutil
import sys
from importlib.metadata import distribution
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

HERE, QVIZ = Path(SPECPATH), distribution("qviz")
FILES = [file for file in QVIZ.files if file.parts[0] in ("qviz", "qviz_compiled")]
SVG = Path(QVIZ.locate_file("qviz/resources/icons/qviz.svg"))

# Optional extras, and readline and gdbm, which link to libraries under the GPL.
LEFT_OUT = ["dask", "distributed", "imageio_ffmpeg", "readline", "_gdbm", "_dbm"]
LEFT_OUT += ["Cython", "setuptools", "pkg_resources", "tkinter", "pytest", "mypy", "PIL._avif"]
LEFT_OUT += ["markdown_it", "pygments", "pyqtgraph.examples", "pyqtgraph.opengl"]
LEFT_OUT += [f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "UiTools")]
# A newer system's graphics drivers need its own C++ runtime.
SYSTEM_ONLY = {"libstdc++.so.6", "libgcc_s.so.1"}
UNUSED_PLUGINS = (
    "egldeviceintegrations generic qeglfs qgtk3 qlinuxfb qminimal qpdf qtiff qtvirtualkeyboard "
    "qvkkhrdisplay qvnc qwebp"
).split()


def drop_unused_plugins():
    """Before the analysis, so that the libraries which only they need stay out too."""
    from PyInstaller.utils.hooks.qt import pyside6_library_info as qt

    collect = qt.collect_plugins
    qt.collect_plugins = lambda kind: [
        (source, folder)
        for source, folder in collect(kind)
        if not any(word in f"{kind}/{Path(source).name}" for word in UNUSED_PLUGINS)
    ]


def draw_icon():
    """PyInstaller turns a PNG into each system's own format."""
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image, path = QImage(512, 512, QImage.Format.Format_ARGB32), str(Path(workpath, "qviz.png"))
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(SVG)).render(painter)
    image.save(path)
    return path


drop_unused_plugins()
analysis = Analysis(
    [str(HERE / "entry.py")],
    # The sources go in too: a compiled module is used only beside the source it was made from.
    datas=[
        *((str(file.locate()), str(file.parent)) for file in FILES if file.suffix != ".pyc"),
        *collect_data_files("ziamath"),
        *collect_data_files("ziafont"),
        *collect_data_files("latex2mathml"),
    ],
    hiddenimports=[
        "PySide6.QtOpenGL",
        "PySide6.QtOpenGLWidgets",
        "loky.backend.resource_tracker",
        f"loky.backend.popen_loky_{'win32' if sys.platform == 'win32' else 'posix'}",
        "ziamath.fonts",
        "ziafont.fonts",
    ],
    excludes=LEFT_OUT,
    runtime_hooks=[str(HERE / "hold_ctrl_c.py")],
)
binaries = [each for each in analysis.binaries if each[0] not in SYSTEM_ONLY]
datas = [each for each in analysis.datas if not each[0].endswith(".qm")]  # Qt's translations

notices = Path(workpath, "NOTICES.txt")
sources = [
    Path(source)
    for _, source, kind in (*analysis.pure, *analysis.scripts, *binaries, *datas)
    if kind != "SYMLINK" and source not in (None, "-")
]
own = (HERE, Path(workpath))
notices.write_text(runpy.run_path(str(HERE / "notices.py"))["notices"](sources, own), "utf-8")

archive, icon = PYZ(analysis.pure), None if sys.platform == "linux" else draw_icon()
# On Windows a program either has a console or does not, so there is one of each.
consoles = {"qviz": sys.platform != "darwin"}
if sys.platform == "win32":
    consoles["qviz-window"] = False
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, binaries, datas, name="qviz", upx=False)

beside = [notices, HERE.parent.parent / "LICENSE"]
if sys.platform == "linux":
    beside += [SVG, HERE / "qviz.desktop", HERE / "add-to-menu"]
for file in beside:
    shutil.copy(file, folder.name)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        [(file.name, str(file), "DATA") for file in beside],
        name="qviz.app",
        icon=icon,
        version=QVIZ.version,
        info_plist={"NSHighResolutionCapable": True},
    )
