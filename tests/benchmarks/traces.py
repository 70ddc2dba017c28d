"""The time and memory that loading a trace takes, against Python's own CSV reader.

    python tests/benchmarks/traces.py [ROWS]

Each file is loaded in a fresh process, at a quarter of the size and at the whole.
"""

import json
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LOAD = """
import csv, json, re, sys, time
import qviz

def megabytes(key):
    return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000

qviz.load("trace")
source = {"type": "source", "trace": sys.argv[1], "to": "out"}
before, began = megabytes("VmRSS"), time.perf_counter()
qviz.load({"nodes": {"in": source, "out": {"type": "sink"}}})
taken, peak, began = time.perf_counter() - began, megabytes("VmHWM"), time.perf_counter()
[(float(a), float(b)) for a, b in csv.reader(open(sys.argv[2]))]
print(json.dumps([taken, peak - before, peak, time.perf_counter() - began]))
"""


def files(rows):
    random = np.random.default_rng(1)
    times, work = random.exponential(1, rows).cumsum(), random.exponential(0.8, rows)
    stamps = (np.datetime64("2024-01-01") + (times * 1e3).astype("m8[ms]")).astype(str).tolist()
    numbers, dated = (
        list(zip(times.tolist(), work.tolist(), strict=True)),
        list(zip(stamps, work.tolist(), strict=True)),
    )
    yield "numbers", "".join(f"{t:.6f},{s:.6f}\n" for t, s in numbers)
    yield "all 17 digits", "".join(f"{t},{s}\n" for t, s in numbers)
    yield "date-times", "arrival,stay (min)\n" + "".join(f"{t},{s:.2f}\n" for t, s in dated)
    yield (
        "date and time",
        "date,time,who,seconds\n"
        + "".join(f"{t[:10]},{t[11:19]},someone,{s:.0f}\n" for t, s in dated),
    )
    yield "JSON lines", "".join(f'{{"time": {t:.6f}, "duration": {s:.6f}}}\n' for t, s in numbers)
    line = '192.0.2.1 - - [{}/Jan/2024:{} +0000] "GET /a HTTP/1.1" 200 {:.0f} "-" "Agent"\n'
    yield "access log", "".join(line.format(t[8:10], t[11:19], 1000 * s) for t, s in dated)
    rest = "1 -1 -1 1 60 -1 1 1 1 -1 1 -1 -1 -1"
    yield "SWF", "".join(f"1 {t:.0f} 0 {9 * s:.0f} {rest}\n" for t, s in numbers)
    packets = (
        struct.pack("<4I", 1_700_000_000 + int(t), int(t % 1 * 1e6), 0, 99) for t, _ in numbers
    )
    yield "pcap", bytes.fromhex("d4c3b2a1") + bytes(20) + b"".join(packets)


def measure(rows, folder):
    for name, content in files(rows):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        command = [sys.executable, "-c", LOAD, path, folder / "numbers"]
        yield name, json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


if __name__ == "__main__":
    rows = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        quarter = dict(measure(rows // 4, Path(folder)))
        print("File             seconds  × csv  × quarter  MB added  MB in all")
        for name, (taken, added, peak, plain) in measure(rows, Path(folder)):
            growth = taken / quarter[name][0]
            print(
                f"{name:15}{taken:9.2f}{taken / plain:7.1f}{growth:11.1f}{added:10.0f}{peak:11.0f}"
            )
