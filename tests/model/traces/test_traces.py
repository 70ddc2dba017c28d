import csv

import pytest

import qviz
from qviz.model.files.saving import save
from tests.helpers import model, outside_data, simulate, source, station


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **keys):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        nodes = {"in": source(trace={"file": str(tmp_path / "t.csv"), **keys}), "q": station(1)}
        return model(nodes).nodes["in"].trace

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0.5,2\n1.25,3\n",
        "time,95th\n0.5,2\n1.25,3\n",
        "  0.5   2\n 1.25\t3",
        "time,service\r\n1.25,3\r\n\r\n0.5,2\r\n,\r\n",
        'My log\n\n"time";"service"\n0,5;2\n1,25;3\n',
        "sep=|\ntime|service\n0.5|2|\n1.25|3|\n",
        "# a comment\ntime\tservice\n0,5\t2\n1,25\t3e0\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_however_a_table_was_saved(read, text, encoding):
    trace = read(text, encoding)
    assert (trace.times, trace.services) == ((0.5, 1.25), (2, 3))


def test_named_columns_and_units(read):
    text = "Kind,Bytes,When\nweb,100,1500\nmail,50,9\n"
    trace = read(text, time="when", size=2, time_unit="ms", size_unit="B", **{"class": "Kind"})
    assert (trace.times, trace.sizes, trace.classes, trace.services) == (
        (0.009, 1.5),
        (400, 800),
        ("mail", "web"),
        None,
    )


@pytest.mark.parametrize(
    ("later", "earlier", "gap"),
    [
        ("2023-11-17 00:00:00.0000001", "2023-11-16 23:59:59.9999999", 2e-7),
        ("2024-03-01T01:00:00+01:00", "2024-02-28T00:00:00Z", 172_800),
        ("13/04/2024 00:00", "12/04/2024 00:00", 86_400),
        ("4/13/2024 12:00 AM", "4/12/2024 12:00 PM", 43_200),
        ("2 Mar 2024 10:00", "1 March 2024 10:00", 86_400),
        ("10:00:01.5", "09:59:59", 2.5),
        ("1700000000.0000003", "1700000000.0000001", 2e-7),
    ],
)
def test_the_earliest_date_time_is_zero(read, later, earlier, gap):
    assert read(f"at,work\n{later},1\n{earlier},1\n").times == (0, gap)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("t,s\n1,2\n2,x\n", {}, r"t.csv, line 3: column 2 \(s\): 'x' is not a number"),
        ("1,2\n\n2\n3,4\n", {}, "line 3: column 2: this cell is empty"),
        ("1,2\n2,-1\n", {}, "line 2: column 2: '-1' is negative"),
        ("1,2\nnan,1\n", {}, "line 2: column 1: 'nan' is not a number"),
        ("oops,2\n2,1\n", {}, "line 1: column 1: 'oops' is not a number"),
        ("t,s\noops,oops\n2,1\n", {}, "line 2: this row holds no number"),
        ("1,2\n2,2\n3,1,5\n", {}, "line 3: this row has 3 columns"),
        ("t,s\n1,2\nTotal,2\n", {}, "line 3: column 1"),
        ('t,s\n1,"2\n2,3\n3,4\n', {}, "line 2: a quotation mark"),
        ("t,s\n2024-02-30 10:00,1\n", {}, "line 2.*not a date"),
        ("t,s\n03/04/2024 10:00,1\n", {}, "date_order"),
        ("t\ts\n1,500\t2\n", {}, "decimal"),
        (
            "time,s\n1,2\n",
            {"time": "tmie"},
            "trace.time: there is no column 'tmie'. Did you mean 'time'",
        ),
        ("t,s\n", {}, "no rows"),
        ("time\nN/A\n2\n4\n", {}, "line 2: this row holds no number"),
        ("2024-01-01 failed\n2024-01-02,3\n2024-01-03,3\n", {}, "line 1"),
        (
            "t,s\n23:59:58,1\n23:59:59,1\n00:00:01,1\n",
            {},
            "line 4: the times seem to cross midnight",
        ),
        ("t;s\n1;4.808\n2;110\n", {}, "'4.808' is ambiguous"),
        ("t,s\n#DIV/0!,1\n2,1\n", {}, "line 2: column 1"),
    ],
)
def test_a_bad_row_is_named_and_never_dropped(read, text, keys, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        read(text, **keys)


def test_a_model_saved_elsewhere_still_finds_its_trace(tmp_path):
    save(qviz.load("trace"), [], tmp_path / "copy.toml")
    assert len(qviz.load(tmp_path / "copy.toml").nodes["log"].trace.times) == 400


def test_leemis_and_parks_thousand_jobs():
    q = simulate(model({"in": source(trace=str(outside_data("ssq1.dat"))), "q": station()}))["q"]
    assert q["departed"]["value"] == 1000
    assert (q["wait"]["value"], q["sojourn"]["value"]) == pytest.approx(
        (18.593993, 25.718844), abs=1e-6
    )


def test_the_azure_trace_against_lindleys_recursion():
    path = outside_data("azure_llm_code_first5000.csv")
    trace = {
        "file": str(path),
        "time": "TIMESTAMP",
        "service": "GeneratedTokens",
        "service_unit": "5 ms",
    }
    q = simulate(model({"in": source(trace=trace), "q": station()}))["q"]
    free = waited = 0.0
    for row in csv.DictReader(path.read_text().splitlines()):
        hours, minutes, seconds = map(float, row["TIMESTAMP"].split()[1].split(":"))
        arrival = 3600 * hours + 60 * minutes + seconds
        waited += max(free - arrival, 0)
        free = max(free, arrival) + 0.005 * int(row["GeneratedTokens"])
    assert (q["departed"]["value"], q["wait"]["value"]) == (5000, pytest.approx(waited / 5000))
