import math

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit, QSlider
from scipy import stats

from qviz.gui.randomness.controls import EXAMPLES
from qviz.gui.randomness.lab import RandomnessLab
from qviz.gui.shell.application import application, dispose
from qviz.gui.theme import DARK, LIGHT, blend
from qviz.model.distributions.families import FAMILIES

Z = 4.42  # 99.999 %
SAMPLING, INVERSION, MEMORY, CENTRAL, ARRIVALS, LATTICE = range(6)


@pytest.fixture
def lab(qtbot):
    application()
    window = RandomnessLab(LIGHT)
    window.resize(1366, 700)
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    yield window
    window.close()
    dispose(window)


def turn_to(lab, index):
    lab.tabs.setCurrentIndex(index)
    return lab.pages[index]


def type_into(qtbot, entry, text):
    entry.box.selectAll()
    qtbot.keyClick(entry.box, Qt.Key.Key_Delete)
    qtbot.keyClicks(entry.box, text)
    qtbot.keyClick(entry.box, Qt.Key.Key_Return)


def mask(widget, colour):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    rgba = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    return rgba == np.array(QColor(colour).getRgb(), np.uint8).view(np.uint32)


def running(lab):
    return sum(timer.isActive() for timer in lab.findChildren(QTimer))


def figures(page):
    return [card.value for card in page.shown_cards]


def test_it_opens_on_the_classic_exercise(lab, qtbot):
    page = lab.pages[SAMPLING]
    qtbot.waitUntil(lambda: len(page.drawn) > 1)
    qtbot.mouseClick(page.buttons["Finish"], Qt.MouseButton.LeftButton)
    count, mean, variance, _ = page.shown_cards
    assert (count.value, mean.theory, variance.theory) == (
        "1,000",
        "theory 0.01333",
        "theory 0.0001778",
    )
    value, half = map(float, mean.value.split(" ± "))
    interval = stats.ttest_1samp(page.values, 0).confidence_interval()
    assert (value - half, value + half) == pytest.approx(interval, abs=1e-5)
    assert value == pytest.approx(1 / 75, abs=Z / 75 / math.sqrt(1000))
    assert float(variance.value) == pytest.approx(np.var(page.values, ddof=1), rel=1e-3)


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)
def test_every_page_is_painted_in_the_theme(lab, theme):
    lab.set_theme(theme)
    for index in range(lab.tabs.count()):
        page = turn_to(lab, index)
        page.finish()
        assert mask(lab, theme.surface).mean() > 0.4
        assert mask(lab, theme.window)[5, -5]
        sample = blend(theme.surface, theme.series[2], 0.4) if index == CENTRAL else theme.accent
        for shade in [sample] + [theme.theory] * (index != LATTICE):
            assert mask(page.picture, shade)[60:-100].sum() > 100, (page.topic, shade)


def test_it_fits_a_projector_and_names_its_controls(lab):
    assert lab.minimumSizeHint().width() <= 1366
    assert lab.minimumSizeHint().height() <= 700
    for page in lab.pages:
        controls = [
            c for kind in (QAbstractButton, QLineEdit, QSlider) for c in page.findChildren(kind)
        ]
        assert len(controls) >= 5
        assert all(control.accessibleName() for control in controls)


def test_a_timer_runs_only_for_an_animation_in_view(lab, qtbot):
    assert running(lab) == 1
    page = turn_to(lab, INVERSION)
    assert (running(lab), page.timer.isActive()) == (1, True)
    for expected in (0, 1):
        qtbot.mouseClick(page.buttons["Pause"], Qt.MouseButton.LeftButton)
        assert running(lab) == expected
    lab.hide()
    assert running(lab) == 0
    lab.show()
    page.move_to(0.999, pause=False)
    qtbot.waitUntil(lambda: page.progress == 1)
    assert running(lab) == 0
    turn_to(lab, LATTICE)
    assert running(lab) == 0


@pytest.mark.parametrize("index", [SAMPLING, INVERSION, MEMORY, CENTRAL])
def test_every_example_can_be_chosen(lab, index):
    assert {text.split("(")[0] for text in EXAMPLES} == set(FAMILIES)
    page = turn_to(lab, index)
    for action in page.entry.examples.menu().actions():
        action.trigger()
        page.finish()
        if index == CENTRAL and action.data() == "constant(1)":
            assert "no spread" in page.problem
        else:
            assert page.subject.text == action.data()
            assert mask(page.picture, LIGHT.theory)[60:-100].sum() > 20


@pytest.mark.parametrize(
    ("index", "name", "text", "cause"),
    [
        (SAMPLING, "entry", "exponential(75)", "the keyword is required"),
        (SAMPLING, "entry", "poison(3)", "Did you mean 'poisson'"),
        (SAMPLING, "entry", "uniform(5 ms, 1 ms)", "high must be at least low"),
        (SAMPLING, "entry", "", "empty"),
        (SAMPLING, "count", "1e9", "at most 100,000"),
        (ARRIVALS, "other", "500", "from 0.1 to 20"),
        (LATTICE, "modulus", "2^61 - 1", "2^32"),
        (LATTICE, "multiplier", "0", "at least 1"),
    ],
)
def test_bad_input_is_marked_where_it_was_typed(lab, qtbot, index, name, text, cause):
    page = turn_to(lab, index)
    entry = getattr(page, name)
    good = entry.box.text()
    type_into(qtbot, entry, text)
    assert cause in page.sentence.text()
    assert mask(entry.box, LIGHT.bad).any()
    assert running(lab) == 0
    type_into(qtbot, entry, good)
    assert not page.problem
    assert not mask(entry.box, LIGHT.bad).any()


def test_each_step_shows_a_draw_that_can_be_checked(lab, qtbot):
    page = turn_to(lab, INVERSION)
    page.move_to(0, pause=True)
    qtbot.keyClick(page, Qt.Key.Key_F4)
    qtbot.waitUntil(lambda: page.landed == 1)
    for count in range(2, 30):
        page.buttons["One draw"].click()
        draw, u, x, _ = figures(page)
        assert int(draw) == page.landed == count
        assert float(x) == pytest.approx(-math.log(1 - float(u)), rel=1e-3)


def test_only_the_exponential_forgets(lab, qtbot):
    page = turn_to(lab, MEMORY)
    page.finish()
    assert page.remaining.mean() == pytest.approx(10, abs=Z * 10 / len(page.remaining) ** 0.5)
    assert "very same law" in page.sentence.text()
    type_into(qtbot, page.entry, "uniform(0, 20)")
    page.finish()
    theory = float(page.shown_cards[3].theory.split()[1])
    assert theory == pytest.approx((20 - page.waited) / 2, abs=0.01)
    assert "remembers" in page.sentence.text()


def test_means_narrow_with_the_root_of_n(lab, qtbot):
    page = turn_to(lab, CENTRAL)
    page.finish()
    qtbot.keyClick(page.slider.bar, Qt.Key.Key_End)
    error = 200**-0.5
    assert float(figures(page)[2]) == pytest.approx(error, rel=Z * math.sqrt(2.03 / 4 / 4000))
    type_into(qtbot, page.entry, "pareto(1.5, 1)")
    assert "needs a finite variance" in page.sentence.text()


@pytest.mark.parametrize(
    ("mode", "rates"), [(0, [3]), (1, [3, 2, 5]), (2, [3, 1.2, 1.8]), (3, [3, 1.5, 1.5])]
)
def test_counts_bear_out_their_theory(lab, mode, rates):
    page = turn_to(lab, ARRIVALS)
    page.mode.menu().actions()[mode].trigger()
    page.finish()
    for card, rate in zip(page.shown_cards[1:], rates, strict=True):
        mean, variance = map(float, card.value.split(" and "))
        theory = [float(each) for each in card.theory.removeprefix("theory ").split(" and ")]
        assert theory[0] == rate
        assert (theory[1] == rate) == (mode < 3 or rate == 3)
        assert mean == pytest.approx(rate, abs=Z * math.sqrt(rate / 2000))
        assert variance == pytest.approx(theory[1], abs=Z * math.sqrt((rate + 2 * rate**2) / 2000))


def test_randus_planes_can_be_seen_and_turned_away(lab, qtbot):
    page = turn_to(lab, LATTICE)
    assert figures(page)[:2] == ["2,147,483,646", "Yes"]
    assert "534,600,000" in page.shown_cards[1].theory
    page.examples.menu().actions()[-1].trigger()
    assert [figures(page)[at] for at in (0, 1, 3)] == ["536,870,912", "No", "15 planes"]

    def stripes():
        cube = mask(page.picture, LIGHT.accent)[:-100, 2 * page.picture.width() // 3 :].any(axis=0)
        return np.count_nonzero(np.diff(cube.astype(int)) == 1), cube.sum()

    count, covered = stripes()
    assert count == 15
    qtbot.keyClick(page.turn.bar, Qt.Key.Key_End)
    assert stripes()[1] > 4 * covered


def test_its_keys_do_not_reach_the_window_that_owns_it(show, qtbot):
    ui = show()
    window = RandomnessLab(LIGHT, ui.window)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(lambda: QApplication.activeWindow() is window)
    page = window.pages[SAMPLING]
    qtbot.keyClick(page, Qt.Key.Key_F7)
    qtbot.waitUntil(lambda: page.progress == 1, timeout=2000)
    assert ui.simulation.event_count == 0
    window.close()
