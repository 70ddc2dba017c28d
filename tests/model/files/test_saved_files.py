"""Files as people and their programs save them."""

import gzip
import unicodedata

import pytest

import qviz
from qviz.model.course import folder_course
from qviz.model.fields import Context
from qviz.model.files.text_files import read_text, streaming_text
from qviz.model.movement.reading import read_movement
from qviz.model.traces.trace_file import TraceFile
from qviz.model.values.syntax import parse

PACKETS = """\
"No.","Time","Source","Destination","Protocol","Length","Info"
"1","0.000000","10.0.0.2","10.0.0.1","DNS","74","Standard query 0x1 A example.org"
"2","0.012345","10.0.0.1","10.0.0.2","TCP","66","443  >  5122 [SYN, ACK] Seq=0; Len=0"
"3","1.250000","fe80::1","ff02::1","802.11","1514",{}
"""


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="data"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.fixture
def trace(saved, tmp_path):
    def trace(content, **keys):
        return TraceFile().read({"file": saved(content).name, **keys}, Context({}, tmp_path))

    return trace


@pytest.mark.parametrize(
    "info", ['""', '"SSID=""a, b"", c"', r'"SSID=\"a, b\", c"', '"SSID="a","b, c"']
)
@pytest.mark.parametrize("keys", [{}, {"time": "Time", "size": "Length"}])
def test_wiresharks_export(trace, info, keys):
    packets = trace(PACKETS.format(info).replace("\n", "\r\n"), **keys)
    assert packets.times == (0, 0.012345, 1.25)
    assert (packets.sizes, packets.services) == ((8 * 74, 8 * 66, 8 * 1514), None)


def test_a_stated_unit_overrules_wiresharks(trace):
    assert trace(PACKETS.format('""'), size="Length", size_unit="bit").sizes == (74, 66, 1514)


def test_row_numbers_are_not_taken_for_times(trace):
    jobs = trace(",time,service\n0,0.5,2\n1,1.25,3\n")
    assert (jobs.times, jobs.services) == ((0.5, 1.25), (2, 3))
    assert trace("id,when\n7,1\n8,2\n", time=1).times == (7, 8)
    assert trace("id,when\n7,1\n8,3\n9,4\n").times == (1, 3, 4)
    with pytest.raises(qviz.ModelError, match=r'number the rows.*time = "x"'):
        trace("id,x\n7,1\n8,3\n9,4\n")


@pytest.mark.parametrize(
    "spelling",
    [
        "Thu, 14 Mar 2024 13:05:00 GMT",
        "Thursday, March 14, 2024 at 1:05 p.m.",
        "Thu Mar 14 13:05:00 2024",
        "Thu Mar 14 09:05:00 EDT 2024",
        "Thu Mar 14 2024 14:05:00 GMT+0100 (Central European Standard Time)",
        "Mar 14, 2024 14:05:00.000000000 CET",
        "[14/Mar/2024:13:05:00 +0000]",
        "14th March 2024 13:05",
        "14-MAR-24 13:05",
        "14.03.2024 13:05:00,000",
        "3/14/24 1:05\u202fPM",
        "20240314T130500Z",
        "2024-03-14 15:05 UTC+2",
    ],
)
def test_spellings_of_a_moment(trace, spelling):
    assert trace(f'at,work\n"{spelling}",1\n2024-03-14T13:00:00Z,1\n').times == (0, 300)


@pytest.mark.parametrize("days", [("3/14/24", "3/15/24"), ("14-Mar-24", "15-Mar-24")])
def test_short_dates_alone(trace, days):
    assert trace("day,work\n{},1\n{},1\n".format(*days)).times == (0, 86_400)


def test_an_ambiguous_date_names_the_key_that_settles_it(trace):
    text = "at,work\n03/04/2024,1\n04/04/2024,1\n"
    with pytest.raises(qviz.ModelError, match=r"line 2.*day or the month first; add date_order"):
        trace(text)
    assert trace(text, date_order="dmy").times == (0, 86_400)
    assert trace(text, date_order="mdy").times == (0, 31 * 86_400)


def test_service_times_as_a_clock_shows_them(trace):
    assert trace("t,talk\n0,0:02:30\n1,25:00:00.5\n").services == (150, 90_000.5)
    with pytest.raises(qviz.ModelError, match="'2:30' could be hours and minutes, or minutes"):
        trace("t,talk\n0,2:30\n")


@pytest.mark.parametrize(
    "content",
    [
        "2024 calls;\n\nt;s\n0,5;2\n1,25;3\n",
        "```csv\nt,s\n0.5,2\n1.25,3\n```\n",
        gzip.compress("t\ts\r\n0.5\t2\r\n1.25\t3\r\n".encode("utf-16"), mtime=0),
    ],
    ids=["title", "fence", "gzip"],
)
def test_wrappings_of_a_table(trace, content):
    jobs = trace(content)
    assert (jobs.times, jobs.services) == ((0.5, 1.25), (2, 3))


def test_a_path_in_another_case_with_its_accents_apart(saved, tmp_path):
    saved("1,2\n", unicodedata.normalize("NFD", "Mes Données/Été.CSV"))
    assert TraceFile().read("mes données\\été.csv", Context({}, tmp_path)).services == (2,)


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("café\r\n".encode("cp1252"), "café\n"),
        ("naïve façade ".encode() + "café".encode("cp1252"), "naïve façade café"),
        (b" " * 2**20 + "café".encode("cp1252"), "café"),
        (gzip.compress("café\r".encode("utf-16-be"), mtime=0), "café\n"),
    ],
    ids=["code page", "stray byte", "late accent", "gzip"],
)
def test_whole_or_as_a_stream_a_file_has_one_text(saved, content, text):
    with streaming_text(saved(content)) as stream:
        assert stream.read().lstrip(" ") == text
    assert read_text(saved(content), 10**7).lstrip(" ") == text


@pytest.mark.parametrize(
    "text",
    [
        '$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 0 "$node_(0) setdest 1500 0 150"\n',
        '<fcd><timestep time="0"><vehicle id="a" x="0" y="0"/></timestep>'
        '<timestep time="10"><vehicle id="a" x="1500" y="0"/></timestep></fcd>',
        "time;id;x;y\n0;a;0;0\n10;a;1.500,0;0\n",
        'time,id,x,y\n"Mar 14, 2024 9:00:00",a,0,0\n"Mar 14, 2024 9:00:10",a,"1,500.0",0\n',
    ],
    ids=["ns-2", "xml", "grouped", "dated"],
)
@pytest.mark.parametrize("case", [str, str.upper])
def test_movement_in_either_case(saved, text, case):
    paths = read_movement(saved(case(text)), None)
    assert (paths.times.tolist(), paths.extent) == ([0, 10], (1500, 0))


def test_functions_and_their_keywords_in_any_case_but_not_parameters():
    assert parse("Exponential(RATE = SQRT(K))") == parse("exponential(rate = sqrt(K))")
    assert parse("sqrt(K)") != parse("sqrt(k)")


def test_a_later_date_settles_the_order_in_movement(saved):
    text = "time,id,x,y\n12/04/2024 10:00,a,0,0\n{}/04/2024 10:00,a,500,0\n"
    assert read_movement(saved(text.format(13), "a"), None).times.tolist() == [0, 86_400]
    with pytest.raises(qviz.ModelError, match=r"line 2.*month first; write the year first"):
        read_movement(saved(text.format(11), "b"), None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_course_lists_lessons_however_they_were_saved(saved, tmp_path, encoding):
    saved('title = "Café"\r\n[nodes.a]\r\ntype = "sink"\r\n'.encode(encoding), "Été 1/A.TOML")
    saved(b"\0\1\2\3\xff", "broken.toml")
    broken, lesson = folder_course(tmp_path)
    assert "not a text file" in broken.problem
    assert (lesson.group, lesson.title, lesson.problem) == ("Été 1", "Café", "")
