"""Which figure draws each type of node."""

from qviz.gui.canvas.figures.boxes import BoxFigure
from qviz.gui.canvas.figures.cellular.field import CellularFigure
from qviz.gui.canvas.figures.figure import Figure
from qviz.gui.canvas.figures.fork_join import ForkFigure, JoinFigure
from qviz.gui.canvas.figures.polling import PollingFigure
from qviz.gui.canvas.figures.pool import PoolFigure
from qviz.gui.canvas.figures.python import PythonFigure
from qviz.gui.canvas.figures.small import RouterFigure, SinkFigure
from qviz.gui.canvas.figures.source import SourceFigure
from qviz.gui.canvas.figures.station.station import StationFigure
from qviz.gui.canvas.figures.trunk import TrunkFigure

FIGURES: dict[str, type[Figure]] = {
    "source": SourceFigure,
    "station": StationFigure,
    "trunk": TrunkFigure,
    "pool": PoolFigure,
    "router": RouterFigure,
    "fork": ForkFigure,
    "join": JoinFigure,
    "polling": PollingFigure,
    "cellular": CellularFigure,
    "sink": SinkFigure,
    "model": BoxFigure,
    "python": PythonFigure,
}
