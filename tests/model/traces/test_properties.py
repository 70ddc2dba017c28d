"""Seeded properties: any bytes give a trace or our own error, and saving changes nothing."""

import contextlib
import gzip
import json
import math
import random
import struct
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
import pytest

import qviz
from qviz.model.traces.cells import bulk_parsing, value_parsing
from tests.model.traces.test_formats import REQUEST, SAMPLES, SWF, with_member
from tests.model.traces.test_roles import EVENTS, READINGS

SEEDS = [
    *(path.read_bytes() for path in sorted(SAMPLES.iterdir()) if path.suffix not in (".sh", ".gz")),
    *(text.encode() for text, _, _ in READINGS),
    EVENTS.encode(),
    (SWF.format(1, 0, 2, 10) * 3).encode(),
    b'{"time": 1, "a": {"duration": 2}}\n{"time": 2, "a": {"duration": 3}}\n',
]
PIECES = [
    b"",
    b"\0",
    b"\n",
    b'"',
    b",",
    b":",
    b" ",
    b"-",
    b".",
    b"9" * 25,
    b"1e999",
    b"\xff",
    b"\xd9\xa3",
    b"#",
    b"0",
    b"\r",
]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice(
            [rng.choice(PIECES), rng.randbytes(1), data[rng.randrange(at + 1) : at][:30]]
        )
        data[at : at + rng.choice([0, 1, len(piece), 9])] = piece
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


@pytest.mark.parametrize("seed", range(8))
def test_any_bytes_give_a_sound_trace_or_our_own_error(trace, seed):
    rng, read = random.Random(seed), 0
    for _ in range(150):
        data = damaged(rng.choice(SEEDS), rng) if rng.random() < 0.95 else rng.randbytes(99)
        if rng.random() < 0.05:
            sample = rng.choice([("calls.xlsx", "sheet1.xml"), ("calls.ods", "content.xml")])
            data = with_member(*sample, lambda xml: damaged(xml, rng))
        roles = rng.sample(
            ["time", "gap", "service", "start", "end", "wait", "size", "class", "priority"],
            rng.choice([0, 0, 1, 3]),
        )
        keys = {role: rng.randint(1, 4) for role in roles} | rng.choice(
            [{}, {}, {"bad_rows": "skip"}, {"time": [1, 2]}]
        )
        with contextlib.suppress(qviz.ModelError):
            jobs, read = trace(data, **keys), read + 1
            assert list(jobs.times) == sorted(jobs.times)
            for column in filter(None, (jobs.times, jobs.services, jobs.sizes)):
                assert len(column) == jobs.reading.rows
                assert all(0 <= value < math.inf for value in column)
    assert read > 10


def saved(text, rng):
    """The text as some editor, or some tool that packs it, might have left it."""
    text = text.replace("\n", rng.choice(["\n", "\n\n"])) + rng.choice(["", "\n", " \n"])
    text = text.rstrip() if rng.random() < 0.3 else text
    data = text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    )
    return gzip.compress(data) if rng.random() < 0.3 else data


def as_table(jobs, rng):
    columns = {"Arrival time": [at.isoformat(rng.choice("T "), "seconds") for at, _ in jobs]}
    if rng.random() < 0.5:
        columns = {
            "Date": [f"{at:%d.%m.%Y}" for at, _ in jobs],
            "Time": [f"{at:%I:%M:%S %p}" for at, _ in jobs],
        }
    columns |= rng.choice(
        [
            {"service (ms)": [1000 * s for _, s in jobs]},
            {"duration": [timedelta(seconds=s) for _, s in jobs]},
        ]
    )
    columns |= {"who": [rng.choice(["", "é", "x y"]) for _ in jobs]}
    names = rng.sample(list(columns), len(columns))
    return [names, *([str(columns[name][row]) for name in names] for row in range(len(jobs)))]


def as_delimited(jobs, rng):
    quote, delimiter = rng.choice(["", '"']), rng.choice([",", ";", "\t", ", ", "|"])
    return saved(
        "".join(
            delimiter.join(quote + c + quote for c in row) + "\n" for row in as_table(jobs, rng)
        ),
        rng,
    )


def as_json_lines(jobs, rng):
    names, *cells = as_table(jobs, rng)
    objects = (dict(rng.sample(list(zip(names, row, strict=True)), len(row))) for row in cells)
    return saved("".join(json.dumps(each) + "\n" for each in objects), rng)


def as_workbook(jobs, rng):
    cell = '<c r="{}{}" t="inlineStr"><is><t>{}</t></is></c>'.format
    left, table = rng.choice(["ABCD", "CDEF"]), enumerate(as_table(jobs, rng), rng.randint(1, 4))
    data = "".join(
        f'<row r="{n}">{"".join(map(cell, left, [n] * 4, row))}</row>' for n, row in table
    )
    xml = f"<worksheet><sheetData>{data}</sheetData></worksheet>".encode()
    return with_member("calls.xlsx", "sheet1.xml", lambda _: xml)


def as_workload(jobs, rng):
    lines = (SWF.format(1, int((at - jobs[0][0]).total_seconds()), -1, s) for at, s in jobs)
    return saved(
        rng.choice(["", "; a note\n"])
        + "".join(lines).replace(" ", rng.choice([" ", "\t", "   "])),
        rng,
    )


def as_access_log(jobs, rng):
    line = REQUEST.replace("03/Feb/2024:09:00:0{}", "{:%d/%b/%Y:%H:%M:%S}")
    return saved(
        "".join(line.format("-", at, "GET /", s, rng.choice(["", ' "-" "a"'])) for at, s in jobs),
        rng,
    )


def as_capture(jobs, rng):
    order, kept = rng.choice("<>"), 4 * rng.randrange(5)
    seconds = [1_700_000_000 + int((at - jobs[0][0]).total_seconds()) for at, _ in jobs]
    if rng.random() < 0.5:
        packets = (
            struct.pack(f"{order}4I{kept}x", t, 0, kept, s)
            for t, (_, s) in zip(seconds, jobs, strict=True)
        )
        return struct.pack(f"{order}I20x", rng.choice([0xA1B2C3D4, 0xA1B23C4D])) + b"".join(packets)

    def block(kind, layout, *values):
        body = struct.pack(order + layout, *values)
        return struct.pack(f"{order}2I{len(body)}sI", kind, len(body) + 12, body, len(body) + 12)

    digits = rng.choice([3, 6, 9])
    blocks = [block(0x0A0D0D0A, "I12x", 0x1A2B3C4D), block(1, "8x2HB3x", 9, 1, digits)]
    for t, (_, s) in zip(seconds, jobs, strict=True):
        blocks += [
            block(6, f"5I{kept}x", 0, *divmod(t * 10**digits, 2**32), kept, s),
            block(5, "8x"),
        ]
    return b"".join(blocks)


@pytest.mark.parametrize(
    "write", [as_delimited, as_json_lines, as_workbook, as_workload, as_access_log, as_capture]
)
def test_a_format_reads_the_same_however_it_was_saved(trace, write):
    for seed in range(25):
        rng = random.Random(seed)
        times = [0, *sorted(rng.sample(range(1, 300_000), rng.randint(3, 30)))]
        jobs = [
            (datetime(2024, 2, 28, 22) + timedelta(seconds=t), rng.randint(1, 3000)) for t in times
        ]
        read = trace(write(jobs, rng))
        amounts = read.services or [size / 8 for size in read.sizes]
        assert (list(read.times), list(amounts)) == (times, [s for _, s in jobs]), seed


def test_lines_are_counted_across_the_pieces_of_a_large_file(trace):
    lines = ["A title", "t,s", *(f"{n}.5,2" for n in range(250_000))]
    lines[130_000], lines[240_000] = "# a comment", "7,oops"
    with pytest.raises(qviz.ModelError, match="line 240001: column 2"):
        trace("\n".join(lines))
    assert len(trace("\n".join(lines), bad_rows="skip").times) == 249_998


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S.%f",
        "%d/%m/%Y %H:%M",
        "%d %b %Y %I:%M:%S %p",
        "%Y%m%dT%H%M%SZ",
        "%d.%m.%y %H.%M",
        "%a %b %d %H:%M:%S %Y",
        "%Y-%m-%dT%H:%M-03:30",
    ],
)
def test_a_whole_column_of_dates_reads_as_each_cell_does(form):
    rng = random.Random(form)
    cells = [
        f"{datetime(2001, 1, 1) + timedelta(seconds=rng.uniform(0, 9e8)):{form}}"
        for _ in range(200)
    ]
    read, done = bulk_parsing.read_shapes(
        np.array(cells, "S"), lambda s: bulk_parsing.date_times(s, "dmy")
    )
    assert done.all()
    pairs = zip(read.whole.tolist(), read.fraction.tolist(), strict=True)
    assert [whole + Decimal(part) / 10**18 for whole, part in pairs] == [
        value_parsing.read_date_time(cell, "dmy") for cell in cells
    ]


@pytest.mark.parametrize("unit", ["s", "ms", "min"])
def test_a_whole_column_of_numbers_is_rounded_just_once(trace, unit):
    rng, scale = random.Random(unit), {"s": 1, "ms": Decimal("0.001"), "min": 60}[unit]
    for digits in (3, 9, 17):
        cells = [f"{rng.expovariate(0.01):.{digits}g}" for _ in range(300)]
        read = trace("".join(f"0,{cell}\n" for cell in cells), service_unit=unit)
        assert list(read.services) == [float(Decimal(cell) * scale) for cell in cells]
