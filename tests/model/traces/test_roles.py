"""Columns are read by what they mean; and where that is unclear, qviz stops or warns."""

import json
import tomllib

import pytest

import qviz
from qviz.model.traces.reading import key_text
from tests.helpers import model, simulate, source, station

DAY = 86_400
CALLS = (
    "call_id,date,daily_caller,call_started,call_answered,call_ended,wait_length,service_length\n"
    "1,2021-01-01,1,8:00:00 AM,8:00:00 AM,8:14:00 AM,0,840\n"
    "2,2021-01-02,1,8:00:00 AM,8:00:30 AM,8:02:30 AM,30,120\n"
)


def rows(*lines):
    return "\n".join(lines) + "\n"


READINGS = [
    (CALLS, (0, DAY), (840, 120)),
    (
        rows("date,started,seconds", "2024-02-05,9:00:00 AM,6", "2024-02-06,9:00:00 AM,7"),
        (0, DAY),
        (6, 7),
    ),
    (
        rows("Time;Date;Dauer", "8.42;05.02.2024;600", "8.4;06.02.2024;700"),
        (0, DAY - 120),
        (600, 700),
    ),
    (rows("date,entry,ser_time", "991231,23:59:00,5", "000101,0:00:31,9"), (0, 91), (5, 9)),
    (rows("day,time,service", "1,0930,600", "2,900,600"), (0, DAY - 1800), (600, 600)),
    (rows("2024-02-05,09:00:00,600", "2024-02-06,09:00:01,600"), (0, DAY + 1), (600, 600)),
    (rows("arrival,start,finish", "09:00,09:00,09:05", "09:02,09:05,09:08"), (0, 120), (300, 180)),
    (rows("EndTime,StartTime", "00:10,23:50", "23:59,23:55"), (0, 300), (1200, 240)),
    (rows("end,start,arrival (min)", "3,1,0.5", "7,3,2"), (30, 120), (120, 240)),
    (
        rows("arrival,stay (min)", "2024-02-05 09:00,30", "2024-02-05 09:10,1.5"),
        (0, 600),
        (1800, 90),
    ),
    (rows("arrival_ms,service_ms", "9,20", "1500,1"), (0.009, 1.5), (0.02, 0.001)),
    (
        rows("arrival,service", "05-02-2024 8.42,60", "25-02-2024 8.43,60"),
        (0, 20 * DAY + 60),
        (60, 60),
    ),
    (rows("Process,Burst Time,Arrival Time", "P1,8,0", "P2,4,1"), (0, 1), (8, 4)),
    (rows("customer,interarrival,service", "1,,4", "2,0.1,1", "3,0.2,4"), (0, 0.1, 0.3), (4, 1, 4)),
    (
        rows("timestamp,duration", "1700000000000000001,1", "1700000000000000003,1"),
        (0, 2e-9),
        (1, 1),
    ),
    (
        rows("when,talk", "20240228235959,0:01:00", "20240301000000,25:00:00"),
        (0, DAY + 1),
        (60, 90_000),
    ),
    (rows("arrival,duration (h)", "10:00,1:30", "10:30,0:45"), (0, 1800), (5400, 2700)),
    (
        rows("arrival,stay", "0,1h 5m", "60,2.5 Min", "70,1 days 00:00:01"),
        (0, 60, 70),
        (3900, 150, DAY + 1),
    ),
    (rows("arrival,stay,who", "hh:mm,[min],", "9:00,30,a"), (0,), (1800,)),
    (rows("time,time to complete", "10,2", "30,4"), (10, 30), (2, 4)),
    (
        rows(
            "Event,Start Date,Start Time,End Date,End Time",
            "1,15/03/2021,09:00,17/03/2021,08:00",
            "3,15/03/2021,10:00,15/03/2021,10:01",
        ),
        (0, 3600),
        (47 * 3600, 60),
    ),
    (
        rows("duration,start_time,end_time,start_station", "13,3/15/2021 9:00,3/15/2021 9:13,7"),
        (0,),
        (780,),
    ),
    (rows("No,Arrival,Service,", ",Time,Begins,Ends", "1,9:00,9:01,9:04"), (0,), (180,)),
    (rows("Arrival,Service Time (mm:ss)", "09:03:13,1:54"), (0,), (114,)),
    (rows("#Version: 1.0", "#Fields: date time s-ip", "2021-03-15 09:00:00 10.0.0.1"), (0,), None),
    (rows("1 1615798810.25 92", "2 1615798811.75 93"), (0, 1.5), None),
    (rows("start,end", "20240205084200,20240206084201"), (0,), (DAY + 1,)),
    (rows("date,time", "2024-02-05,9.05.00", "2024-02-05,9.05.30"), (0, 30), None),
    (rows("start,end", "0:00,23:30"), (0,), (23.5 * 3600,)),
    (rows("x,time", "1,2", "3,4"), (1, 3), (2, 4)),
    (rows("seconds,work,note", "1,2,a", "3,4,b,c,d", "5,6"), (1, 3, 5), (2, 4, 6)),
    (rows("90.0 open", "100.0 a1 s1", "130.5 a2"), (90, 100, 130.5), None),
]


@pytest.mark.parametrize(("text", "times", "services"), READINGS)
def test_roles_and_units_with_no_keys_and_no_warning(trace, text, times, services):
    jobs = trace(text)
    assert (jobs.times, jobs.services, jobs.reading.doubts) == (times, services, ())
    keys = tomllib.loads(key_text("trace", jobs.reading.keys))["trace"]
    again = trace(text, **keys)  # as `qviz inspect` prints them
    assert (again.times, again.services, again.reading.chosen) == (times, services, frozenset())


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (rows("id,arrival a,arrival b", "1,2,3", "2,4,5"), 'time = "arrival a"'),
        (rows("time,who,service 1,service 2", "1,a,2,3"), 'service = "service 1"'),
        (rows("bytes,x", "100,1", "20,2"), 'time = "x"'),
        (rows("2024-02-05 09:00,2024-02-05 09:30"), "end = 2"),
        (rows("arrival,duration", "09:00,10:30"), 'service_unit = "h" or "min"'),
        (rows("a,b", "09:00,9:05 AM"), 'end = "b"'),
        (rows("date,time", "2024-02-05,7099", "2024-02-06,12"), "time_unit"),
        (rows("no,gap,service", "1,2,3", "2,2,3", "Total,4,6"), "line 4.*a summary.*bad_rows"),
        (rows("start,end", "09:00,08:59"), "line 2.*'08:59' is before the start"),
        (rows("t,s", "2024-02-05 09:00,1", "2024-02-05 09:01,1", "09:02,1"), "line 4.*has no date"),
    ],
)
def test_where_it_is_unclear_it_stops_and_names_the_key(trace, text, advice):
    with pytest.raises(qviz.ModelError, match=advice):
        trace(text)


@pytest.mark.parametrize(
    ("text", "keys", "warning"),
    [
        (CALLS, {"time": "call_started"}, 'Write time = ["date", "call_started"]'),
        (rows(*["09:00", "11:00", "13:00", "15:00", "17:00"] * 3), {}, "go back by hours 2 times"),
        (rows("0", "0.35", "0.05", "0.05"), {}, "write gap = 1"),
        (rows("iat", "1", "2"), {"time": 1}, 'write gap = "iat"'),
        (rows("09:00:00,09:05:00", "09:02:00,09:08:00"), {}, "looks like a clock"),
        (rows(*(f"{10 * n},{10 * n + 3 + n % 2}" for n in range(9))), {}, "write end = 2"),
        (rows("arrival,departure", "1,4", "2,6"), {}, "includes any wait"),
        (rows("arrival,age,ward", "1,40,a", "2,60,b"), {}, "only because it follows"),
        (rows("arrival (min),service", "1,4", "2,6"), {}, "Add service_unit"),
        (rows("arrival,service (min)", "1,4", "2,6"), {}, "Add time_unit"),
        (rows("Arrival,Stay", "2024-02-05 09:00,30", "2024-02-05 09:10,30"), {}, "seems short"),
        (rows("45327.375,60", "45327.381,60"), {}, "a spreadsheet's dates"),
        (
            rows("time,stage", "2024-02-05 9:00,START", "2024-02-05 9:01,COMPLETE"),
            {"time": 1},
            'Add where = { stage = "START" }',
        ),
        (rows("2024-02-05", "2024-02-05"), {}, "only dates"),
        (rows(*["9:00", "10:00", "11:00", "12:00", "12:30", "1:05"]), {}, "means 13:05"),
        (rows(*(f"{n / 1000},1500" for n in range(20))), {}, "for sizes, size = 2"),
        (rows("30000", "30010", "30020"), {}, "warmup = 30000"),
        (rows("arrival", "8.42", "10.05"), {}, "read as a time of day"),
        (rows(*(f"{n},7,3" for n in range(1, 7))), {}, "seems to number the rows"),
    ],
)
def test_a_reading_that_looks_wrong_is_warned_of_in_the_results(tmp_path, text, keys, warning):
    (tmp_path / "t.csv").write_text(text)
    fed = source(trace={"file": str(tmp_path / "t.csv"), **keys})
    simulation = qviz.Simulation(
        model({"in": fed, "q": station() if "," in text and not keys else station(1)})
    )
    simulation.run()
    assert [note for note in simulation.results().warnings if warning in note]


def test_a_key_beats_a_heading_and_only_named_columns_are_read(trace):
    text = rows("arrival (min),stay (min),bytes", "1,2,x", "8.42,3,5")
    assert trace(text, time_unit="s", service_unit="h").services == (7200, 10_800)
    assert (trace(text).sizes, trace(text, time=1).services) == (None, None)
    assert trace(rows("t,tokens,z", "0,5,1"), service_unit="20 ms").services == (0.1,)
    assert trace(rows("8.42", "9.10"), time_unit="s").times == (8.42, 9.1)


EVENTS = rows(
    "gap,Activity,room,work", "1,Triage,1,5", "2,X-ray,2,oops", "3,triage,2.0,7", "4,Scan,1,9"
)


def test_where_keeps_matching_rows_and_the_gaps_of_the_others(trace):
    jobs = trace(EVENTS, where={"Activity": "Triage"})
    assert (jobs.times, jobs.services) == ((1, 6), (5, 7))
    assert trace(EVENTS, where={"activity": ["Scan", "Triage"], "room": 2}).times == (6,)
    with pytest.raises(qviz.ModelError, match=r"no row has 'Triag'.*Did you mean"):
        trace(EVENTS, where={"Activity": "Triag"})


def test_skipped_rows_are_counted_and_placed_but_an_ambiguity_still_stops(trace):
    jobs = trace(EVENTS, bad_rows="skip")
    assert (jobs.times, jobs.reading.skipped) == ((1, 6, 10), 1)
    assert jobs.reading.doubts[0].text == (
        "Left out 1 row that could not be read: line 3. "
        "In line 3, column 4 (work): 'oops' is not a number."
    )
    assert trace(rows("1700000001,1", "x,1", "1700000003,1"), bad_rows="skip").times == (0, 2)
    with pytest.raises(qviz.ModelError, match="date_order"):
        trace(rows("03/03/2024 10:00,1", "03/04/2024 10:00,1"), bad_rows="skip")
    with pytest.raises(qviz.ModelError, match="no row can be read"):
        trace(rows("1,a", "2,b"), service=2, bad_rows="skip")


def test_a_column_of_priorities_orders_the_queue(tmp_path):
    (tmp_path / "t.csv").write_text(rows("t,s,p", "0,10,5", "1,10,2", "2,1,1"))
    fed = source(trace={"file": str(tmp_path / "t.csv"), "priority": "p"})
    q = simulate(model({"in": fed, "q": station(discipline="priority")}))["q"]
    assert q["wait"]["value"] == (0 + 10 + 8) / 3


def test_a_source_s_own_size_beats_one_that_nobody_asked_for(tmp_path):
    (tmp_path / "t.csv").write_text(rows("time,bytes", "0,1000"))
    fed = source(trace=str(tmp_path / "t.csv"), size="8 bit")
    assert simulate(model({"in": fed, "q": station(rate="4 bit/s")}))["q"]["sojourn"]["value"] == 2


def test_results_say_how_the_trace_was_read_and_give_its_own_wait(tmp_path):
    (tmp_path / "calls.csv").write_text(CALLS)
    simulation = qviz.Simulation(
        model({"in": source(trace=str(tmp_path / "calls.csv")), "q": station()})
    )
    simulation.run()
    results = simulation.results()
    assert results.about_traces == [
        "in replays calls.csv (text, set apart by commas), 2 rows: arrival time from 'date' (date) "
        "and 'call_started' (time of day); service time from 'service_length' (s); start of "
        "service from 'call_answered' (time of day).",
        "The mean wait at q is 0 s; in the file it is 15 s.",
    ]
    read = json.loads(json.dumps(results.to_dict()))["traces"]["in"]
    assert (read["jobs"], read["recorded_wait"], read["columns"][2]["role"]) == (2, 15, "service")


def test_a_date_column_gives_only_its_day(trace):
    text = rows("logged,time", "2024-02-05 23:30,9:00", "2024-02-06 01:00,9:00")
    assert trace(text, time=[1, 2]).times == (0, DAY)
