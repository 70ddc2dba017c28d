"""Each format, from the tool that writes it (see samples/make.sh), and at its limits."""

import gzip
import io
import struct
import zipfile
from pathlib import Path

import pytest

import qviz
from qviz.model.traces.formats import captures, workbook_limits

SAMPLES = Path(__file__).parent / "samples"
PACKETS = [*SAMPLES.glob("*.pcap*"), *SAMPLES.glob("tshark*"), *SAMPLES.glob("fields*")]
SWF = "{} {} {} {} 1 -1 -1 1 60 -1 1 1 1 -1 1 -1 -1 -1\n"
REQUEST = '192.0.2.1 - {} [03/Feb/2024:09:00:0{} +0100] "{}" 200 {}{}\n'


@pytest.mark.parametrize("path", sorted(PACKETS), ids=lambda path: path.name)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_form_of_a_capture_gives_its_times_and_lengths_on_the_wire(trace, path, pack):
    jobs = trace(pack(path.read_bytes()))
    assert (jobs.times, jobs.sizes) == ((0, 0.25, 2.0005), (8 * 142, 8 * 1042, 8 * 60))


def test_a_capture_in_the_other_byte_order_or_cut_short(trace):
    packets = [struct.pack(">4I", 1_700_000_000, 500 * n, 2, 125) + b"ab" for n in range(3)]
    jobs = trace((bytes.fromhex("a1b2c3d4") + bytes(20) + b"".join(packets))[:-1])
    assert (jobs.times, jobs.sizes) == ((0, 0.0005), (1000, 1000))
    assert "cut short" in jobs.reading.doubts[0].text


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_with_a_title_and_a_call_past_midnight(trace, kind):
    jobs = trace(SAMPLES / f"calls.{kind}")
    assert (jobs.times, jobs.services) == ((0, 300, 33_000), (240, 300, 60))
    assert jobs.reading.recorded_wait == 70
    assert trace(SAMPLES / f"calls.{kind}", sheet="CALLS").times == jobs.times
    with pytest.raises(qviz.ModelError, match=r"no sheet 'cals'\. Did you mean 'calls'"):
        trace(SAMPLES / f"calls.{kind}", sheet="cals")
    with pytest.raises(qviz.ModelError, match=r"row 3: column 5 \(Notes\)"):
        trace(SAMPLES / f"calls.{kind}", service="Notes")


def test_access_logs(trace):
    assert trace(SAMPLES / "nginx.log").sizes == (40, 0, 40)
    lines = [
        REQUEST.format("-", 0, "GET /a HTTP/1.0", 10, ""),
        REQUEST.format("a user", 5, r"GET /\"b\\", "-", ' "-" "Agent" 0.25'),
        REQUEST.format("-", 1, "-", 5, ' "-" "[x]" 0.5'),
    ]
    for text in ("".join(lines), "\n".join(lines)):  # the blank lines have it read row by row
        assert (trace(text).times, trace(text).sizes) == ((0, 1, 5), (80, 40, 0))
    assert trace("".join(lines[1:]), service="last field").services == (0.5, 0.25)
    with pytest.raises(qviz.ModelError, match="line 4: this line does not fit"):
        trace("".join(lines) + "nonsense\n")


def test_a_workload_leaves_out_cancelled_jobs_and_says_so(trace):
    rows = [(1, 0, 2, 10), (2, 4, -1, -1), (3, 5, 4, 2)]
    for top in ("", "; Version: 2.2\n;\n"):
        jobs = trace(top + "".join(SWF.format(*row) for row in rows))
        assert (jobs.times, jobs.services, jobs.reading.recorded_wait) == ((0, 5), (10, 2), 3)
        assert jobs.reading.doubts[0].text.startswith("Left out 1 job")


def test_json_lines_with_nested_keys_in_any_order(trace):
    jobs = trace(
        '{"ts": 1700000000123, "req": {"duration_ms": 20}, "tags": [1]}\n'
        '{"req": {"duration_ms": 30.5}, "note": null, "ts": 1700000001123}\n'
    )
    assert (jobs.times, jobs.services) == ((0, 1), (0.02, 0.0305))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PAR1\0\0\0\1" * 9, "Parquet"),
        (b"BZh9\0\1\2\3" * 9, "unpack it first"),
        ('[\n {\n  "t": 1\n }\n]', "a line of its own"),
        ("<?xml version='1.0'?>\n<fcd-export/>", "mobility"),
        (bytes.fromhex("d4c3b2a1") + bytes(20), "no packets"),
        (bytes.fromhex("d4c3b2a1") + bytes(20) + b"\xff" * 16, "damaged after packet 0"),
        (b"PK\3\4" + bytes(99), "damaged"),
    ],
)
def test_advice_fits_the_file(trace, content, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        trace(content)


def with_member(sample, name, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(SAMPLES / sample) as old, zipfile.ZipFile(packed, "w", 8) as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each.endswith(name) else old.read(each))
    return packed.getvalue()


FAR = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
REPEATED = (
    b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
    b'office:value-type="float" table:number-columns-repeated="16000"/></table:table-row>'
)


@pytest.mark.parametrize(
    ("sample", "member", "old", "new"),
    [
        ("calls.xlsx", "sheet1.xml", b"</sheetData>", FAR),
        ("calls.ods", "content.xml", b"</table:table>", REPEATED + b"</table:table>"),
        ("calls.ods", "content.xml", b"one, two", b'<text:s text:c="2000000000"/>'),
    ],
    ids=["a far cell", "repeated cells", "repeated spaces"],
)
def test_a_small_workbook_that_would_fill_the_memory_is_refused(trace, sample, member, old, new):
    with pytest.raises(qviz.ModelError, match="more than"):
        trace(with_member(sample, member, lambda xml: xml.replace(old, new)))


def test_limits_on_what_a_workbook_unpacks_to_and_on_packets(trace, monkeypatch):
    monkeypatch.setattr(workbook_limits, "MAX_UNPACKED", 10**6)
    with pytest.raises(qviz.ModelError, match="unpacks to more than"):
        trace(with_member("calls.xlsx", "sheet1.xml", lambda xml: xml + b" " * 10**6))
    monkeypatch.setattr(captures, "MAX_TRACE_LINES", 2)
    for name in ("cut.pcap", "cut.pcapng"):
        with pytest.raises(qviz.ModelError, match="more than 2 packets"):
            trace(SAMPLES / name)


def test_a_pcapng_packet_of_an_impossible_length_is_damage(trace):
    blocks = [struct.pack("<3I16x", 0x0A0D0D0A, 28, 0x1A2B3C4D), struct.pack("<2I12x", 1, 20)]
    with pytest.raises(qviz.ModelError, match="damaged after packet 0"):
        trace(b"".join([*blocks, struct.pack("<7I5x", 6, 33, 0, 0, 0, 0, 60)]))
