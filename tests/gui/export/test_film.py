"""Pictures and films."""

import sys
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence
from PySide6.QtCore import QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QProgressDialog

import qviz
from qviz.cli import main
from qviz.gui.export.encoders import write_gif
from qviz.gui.export.film_dialog import PlanDialog
from qviz.gui.export.film_plan import FilmPlan
from qviz.gui.shell.render import render
from qviz.simulation.run import Goal


def draw(path, name="mm1k", at=1, progress=lambda _: True, size=(480, 270), **plan):
    model = qviz.load(name)
    simulation = qviz.Simulation(model)
    simulation.run(until=at)
    return render(model, simulation, path, FilmPlan(path.suffix, size, **plan), "light", progress)


def frames(path):
    with Image.open(path) as film:
        return [np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(film)]


@pytest.mark.parametrize(("whole", "size"), [(False, (480, 270)), (True, (1000, 600))])
def test_a_slow_machine_makes_the_same_film(qapp, tmp_path, whole, size):
    def dawdle(done):
        time.sleep(0.26 if done in (2, 9) else 0)
        QApplication.processEvents()
        return True

    plan = {"size": size, "whole_window": whole, "seconds": 0.6, "speed": 4}
    draw(tmp_path / "fast.gif", **plan)
    draw(tmp_path / "slow.gif", progress=dawdle, **plan)
    assert (tmp_path / "fast.gif").read_bytes() == (tmp_path / "slow.gif").read_bytes()
    seen = frames(tmp_path / "fast.gif")
    assert len({frame.tobytes() for frame in seen}) == len(seen) == 15


def test_a_gif_keeps_flat_colours_exact_and_the_rest_close(tmp_path):
    ramp = np.arange(200, dtype=np.uint32)
    white = np.full((200, 200), 0xFFFFFFFF, np.uint32)
    varied = white.copy()
    varied[:20] = 0xFF000000 | ramp << 16 | ramp[:20, None] << 8
    write_gif(tmp_path / "a.gif", (200, 200), [varied, white, white])
    first, *rest = frames(tmp_path / "a.gif")
    assert (first[20:] == 255).all()
    assert np.abs(first[:20, :, 0] - ramp).max() < 12
    assert len(rest) == 2
    assert all((frame == 255).all() for frame in rest)


def test_an_mp4_has_the_frames_of_the_gif(qapp, tmp_path):
    ffmpeg = pytest.importorskip("imageio_ffmpeg")
    for name in ("a.gif", "a.mp4"):
        draw(tmp_path / name, seconds=0.4, size=(481, 271))
    about, *raw = ffmpeg.read_frames(str(tmp_path / "a.mp4"))
    assert (about["size"], about["fps"], len(raw)) == ((480, 270), 25, 10)
    last = np.frombuffer(raw[-1], np.uint8).reshape(270, 480, 3)
    assert np.abs(last - frames(tmp_path / "a.gif")[-1][:270, :480]).mean() < 3


@pytest.mark.parametrize(("name", "at"), [("mm1k", 1), ("handoff", 60)])
def test_an_svg_is_the_picture_in_vectors(qapp, tmp_path, name, at):
    for suffix in ("png", "svg"):
        draw(tmp_path / f"a.{suffix}", name, at, size=(800, 450))
    tags = {each.tag.rpartition("}")[2] for each in ElementTree.parse(tmp_path / "a.svg").iter()}
    assert "text" in tags
    assert "image" not in tags
    image = QImage(800, 450, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        QSvgRenderer(str(tmp_path / "a.svg")).render(painter)
    image.save(str(tmp_path / "b.png"))
    (png,), (svg,) = frames(tmp_path / "a.png"), frames(tmp_path / "b.png")
    assert np.abs(png - svg).mean() < 0.3 * np.abs(png - 255).mean()


@pytest.mark.parametrize("suffix", [".gif", ".mp4"])
def test_cancel_leaves_the_earlier_file(show, tmp_path, suffix):
    ui, folder = show(), tmp_path / "films"
    folder.mkdir()
    (path := folder / f"a{suffix}").write_text("earlier")
    QTimer.singleShot(150, lambda: ui.window.findChild(QProgressDialog).cancel())
    assert not ui.window.film_exporter.export(FilmPlan(suffix, (960, 540), seconds=60), path)
    assert [each.read_text() for each in folder.iterdir()] == ["earlier"]


def test_the_menu_films_from_this_moment_and_leaves_the_run_there(show, tmp_path):
    ui = show()
    ui.playback.seek(Goal(50))
    ui.playback.change({"lambda": 1.2})
    ui.readouts.plots.open_view("states")
    ui.settle()
    before = ui.simulation.now, ui.simulation.fingerprint
    assert ui.window.film_exporter.export(FilmPlan(".png", (1366, 768), True), tmp_path / "a.png")
    assert ui.window.film_exporter.export(
        FilmPlan(".gif", (1366, 768), True, 0.2), tmp_path / "a.gif"
    )
    assert (ui.simulation.now, ui.simulation.fingerprint) == before
    (still,), film = frames(tmp_path / "a.png"), frames(tmp_path / "a.gif")
    assert (np.abs(still - film[0]).max(axis=2) > 40).mean() < 0.015
    assert (film[0] != film[-1]).any()


def test_the_dialog_refuses_what_is_too_large(show):
    dialog = PlanDialog(show().window, 1)
    dialog.kind.setCurrentText("GIF film")
    assert dialog.go.isEnabled()
    dialog.seconds.setValue(61)
    assert not dialog.go.isEnabled()
    assert "60 seconds" in dialog.remark.text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("a.gif --seconds 61", "up to 60 seconds"),
        ("a.gif --seconds nan", "up to 60 seconds"),
        ("a.gif --seconds ten", "--seconds takes a plain number"),
        ("a.gif --speed 0", "the speed is from"),
        ("a.gif --size 4000x4000", "1920x1080"),
        ("a.png --seconds 3", "are for a .gif"),
        ("a.mp4", "`video` extra"),
    ],
)
def test_refusals_name_their_cause(flags, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    with pytest.raises(SystemExit) as ended:
        main(["render", "mm1", "--out", *flags.split()])
    assert ended.value.code == 2
    assert cause in " ".join(capsys.readouterr().err.split())
    assert not any(tmp_path.iterdir())
