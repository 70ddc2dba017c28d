"""Lecture files, and the keys by which a lesson sets its stage."""

import shutil

import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.model.lecture import is_lecture, lesson_slide, read_lecture, write_lecture

WRITTEN = """\
# Week three

# Start plainly.
[[lecture]]
model = "mm1"

[[lecture]]
model = "mm1k"   # ask for a show of hands
set = { K = 3 }
seed = 0
"""


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_slides_keep_their_comments_as_they_move(tmp_path, encoding, end):
    (path := tmp_path / "a.toml").write_text(WRITTEN, encoding, newline=end)
    assert is_lecture(str(path))
    first, second = read_lecture(path)
    assert (second.load(path).parameters["K"].value, second.load(path).run.seed) == (3, 0)
    write_lecture(path, [second, first])
    head, one, two = WRITTEN.strip().split("\n\n")
    assert path.read_text("utf-8") == f"{head}\n\n{two}\n\n{one}\n"
    write_lecture(path, [])
    assert (is_lecture(str(path)), read_lecture(path)) == (True, [])
    write_lecture(path, [first])
    assert read_lecture(path) == [first]


def test_a_lecture_moves_with_the_folder_of_its_models(tmp_path):
    (folder := tmp_path / "here").mkdir()
    shutil.copy(built_ins()["md1"].path, folder / "mine.toml")
    model = qviz.load(folder / "mine.toml", {"lambda": 0.5})
    write_lecture(folder / "a.toml", [lesson_slide(model, folder / "a.toml")])
    path = folder.rename(tmp_path / "there") / "a.toml"
    assert read_lecture(path)[0].load(path).parameters["lambda"].value == 0.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[lecture]]\ntitle = 'x'", "either 'model' or 'text'"),
        ("[[lecture]]\nmodle = 'mm1'", "model"),
        ("[[lecture]]\nmodel = 'mm1'\nseed = -1", "seed"),
        ("format = 2\nlecture = []", "needs a newer qviz"),
        ("lecture = [1]", "table"),
        ("title = 'x'", "not a lecture"),
        ("[[lecture]]\nmodel = 'mm1'\n" * 201, "at most 200"),
    ],
    ids=range(7),
)
def test_a_bad_lecture_names_its_cause(tmp_path, text, cause):
    (path := tmp_path / "a.toml").write_text(text)
    with pytest.raises(qviz.ModelError, match=cause):
        read_lecture(path)


def test_a_lecture_is_not_run_as_a_model(tmp_path):
    (path := tmp_path / "a.toml").write_text(WRITTEN)
    with pytest.raises(qviz.ModelError, match="a lecture, not a model"):
        qviz.load(path)


@pytest.mark.parametrize(
    ("lesson", "cause"),
    [
        ({"plot": "dealy"}, "delay"),
        ({"sliders": ["b"]}, "'b'"),
        ({"sliders": ["a"] * 3}, "at most 2"),
        ({"start": "full"}, "busy"),
    ],
)
def test_a_bad_key_of_a_lesson_names_its_cause(lesson, cause):
    nodes = {"in": {"type": "source", "interarrival": "a", "to": "out"}, "out": {"type": "sink"}}
    with pytest.raises(qviz.ModelError, match=cause):
        qviz.load({"parameters": {"a": 1}, "lesson": lesson, "nodes": nodes})
