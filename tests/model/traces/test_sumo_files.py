"""SUMO's own XML and CSV of one run agree, and a run that begins at 07:00 is measured from then."""

import numpy as np
import pytest

import qviz
from qviz.model.movement.reading import read_movement
from tests.helpers import exp
from tests.model.traces.test_formats import SAMPLES


def results(name, **run):
    cells = {"type": "cellular", "channels": 2, "idle": exp(5), "holding": exp(20)}
    cells["mobility"] = {"model": "trace", "file": str(SAMPLES / name)}
    simulation = qviz.Simulation(qviz.load({"nodes": {"town": cells}, "run": run}))
    simulation.run()
    return simulation.results().to_dict()


@pytest.mark.parametrize("run", ["town", "meso"])
def test_xml_and_csv_agree(run):
    xml, csv = (read_movement(SAMPLES / f"{run}.{kind}.gz", None) for kind in ("xml", "csv"))
    assert sorted(xml.names) == ["0", "1", "2", "person 0", "person 1", "person 2"]
    assert (csv.names, csv.jumps) == (xml.names, 0)
    assert np.array_equal(csv.positions, xml.positions)
    assert results(f"{run}.csv.gz")["nodes"] == results(f"{run}.xml.gz")["nodes"]


def test_a_csv_that_cannot_tell_a_person_from_a_vehicle_is_refused():
    with pytest.raises(qviz.ModelError, match=r"two places at once.*include lane or type"):
        read_movement(SAMPLES / "bare.csv.gz", None)


def test_statistics_begin_with_the_first_mobile_and_the_fingerprint_stays():
    measured, diluted = results("town.csv.gz"), results("town.csv.gz", warmup=0)
    assert (measured["since"], measured["fingerprint"]) == (25_200, diluted["fingerprint"])
    used, thin = (each["nodes"]["town"]["utilization"]["value"] for each in (measured, diluted))
    assert used == pytest.approx(thin * measured["time"] / (measured["time"] - 25_200))
    assert used > 0.01
    assert "so statistics begin then" in measured["warnings"][0]
    assert "include that empty stretch" in diluted["warnings"][0]
    assert "the run has ended by then" in results("town.csv.gz", until="1 h")["warnings"][0]
