"""How long each refusal takes, and in how much memory, from the command line. Needs Unix.

python tests/benchmarks/limits.py [WORD ...]    # only the cases whose names hold a word
"""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SECONDS, MEGABYTES = 2, 500


def queue(source="interarrival = 1", station="service = 0.5"):
    return (
        f'[nodes.in]\ntype = "source"\nto = "q"\n{source}\n[nodes.q]\ntype = "station"\n{station}\n'
    )


def city(keys):
    return f'[nodes.city]\ntype = "cellular"\nholding = 1\nidle = 1\n{keys}\n'


def endless(head, body):
    """Expands to 10 GB."""
    return gzip.compress(head) + gzip.compress(body * (10**7 // len(body))) * 1000


def many(line, count):
    return "".join(line.format(number) for number in range(count))


TRACED = queue('trace = "data"')
MOVED = city('mobility = { model = "trace", file = "data" }')
FCD, STEP = b"<fcd-export>", b'<timestep time="0">'
CAR, TABLE = b'<vehicle id="a" x="1" y="2"/>\n', b"time,id,x,y\n"

# A model's text; a data file's bytes, or its size if it is all zeros; and options for a sweep.
CASES = {
    "model size": lambda: ("#" * 11_000_000,),
    "trace size": lambda: (TRACED, 5 * 10**9),
    "nodes": lambda: (many('[nodes.n{}]\ntype = "sink"\n', 5_001),),
    "nodes, 300,000": lambda: (many('[nodes.n{}]\ntype = "sink"\n', 300_000),),
    "copies": lambda: (queue("interarrival = 1\ncopies = 1_000_000_000"),),
    "batch": lambda: (queue("interarrival = 1\nbatch = 1_000_000_000"),),
    "servers": lambda: (queue(station="service = 1\nservers = 1_000_000_000"),),
    "capacity": lambda: (queue(station="service = 1\ncapacity = 1_000_000_000"),),
    "cells": lambda: (city("rows = 900\ncolumns = 900\nusers = 1"),),
    "mobiles": lambda: (city("rows = 2\ncolumns = 2\nusers = 1_000_000_000"),),
    "mobiles in a file": lambda: (MOVED, TABLE + many("0,{},1,2\n", 100_001).encode()),
    "classes": lambda: (
        queue('trace = { file = "data", class = 2 }'),
        many("{0},c{0}\n", 1000).encode(),
    ),
    "9^9^9": lambda: (queue('interarrival = "9^9^9"'),),
    "expression size": lambda: (queue(f'interarrival = "{"1+" * 1_000_000}1"'),),
    "expression nesting": lambda: (queue(f'interarrival = "{"(" * 40_000}1{")" * 40_000}"'),),
    "array nesting": lambda: ("a = " + "[" * 1_000_000,),
    "key nesting": lambda: ("a." * 100_000 + "a = 1",),
    "table nesting": lambda: ("[" + "a." * 100_000 + "a]",),
    "unquoted keys": lambda: (many("k{} = 1\n", 20_000) + many("λ{} = 1\n", 1000),),
    "long cell": lambda: (TRACED, b"time\n1\n" + b"1" * 100_000 + b"x\n"),
    "sweep points": lambda: ("[parameters]\na = 1\n" + queue(), b"", "--vary", "a=0:1e9:1"),
    "gzip as a model": lambda: (endless(b"", b" "),),
    "gzip as a trace": lambda: (TRACED, endless(b"", b"1,1\n")),
    "gzip of zeros": lambda: (MOVED, endless(b"", b"\0")),
    "gzip of spaces": lambda: (MOVED, endless(FCD, b" ")),
    "gzip of a comment": lambda: (MOVED, endless(FCD + b"<!--", b"a")),
    "gzip of open tags": lambda: (MOVED, endless(FCD, b"<a>")),
    "gzip of time steps": lambda: (MOVED, endless(FCD, STEP + b"</timestep>")),
    "gzip of vehicles": lambda: (MOVED, endless(FCD + STEP, CAR)),
    "gzip of blank rows": lambda: (MOVED, endless(TABLE, b"\n")),
    "gzip of rows": lambda: (MOVED, endless(TABLE, b"0,a,1,2\n")),
    "gzip of ns-2": lambda: (MOVED, endless(b"", b"$node_(0) set X_ 1\n")),
    "gzip of BonnMotion": lambda: (MOVED, endless(b"0 1 2\n", b"0 1 2 " * 1000 + b"\n")),
}


def measure(folder, text, data=b"", *options):
    """The seconds of processor time and on the clock, the megabytes, and the message."""
    (folder / "model.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    with (folder / "data").open("wb") as file:
        file.truncate(data) if isinstance(data, int) else file.write(data)
    command = [sys.executable, "-m", "qviz", "sweep" if options else "run", "model.toml"]
    start = time.perf_counter()
    child = subprocess.Popen(
        ["sh", "-c", 'ulimit -t 5; ulimit -v 2000000; exec "$@"', "sh", *command, *options],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    message = child.stderr.read().strip()
    _, status, usage = os.wait4(child.pid, 0)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    refused = os.waitstatus_to_exitcode(status) == 2 and "Traceback" not in message
    seconds = usage.ru_utime + usage.ru_stime
    return seconds, time.perf_counter() - start, megabytes, refused, message


def main(words):
    missed = 0
    print(f"{'':20} {'CPU':>7} {'clock':>7} {'memory':>7}")
    for name, case in CASES.items():
        if words and not any(word in name for word in words):
            continue
        with tempfile.TemporaryDirectory() as folder:
            seconds, clock, megabytes, refused, message = measure(Path(folder), *case())
        met = refused and seconds <= SECONDS and megabytes <= MEGABYTES
        missed += not met
        figures = f"{seconds:5.2f} s {clock:5.2f} s {megabytes:4.0f} MB"
        print(f"{name:20} {figures} {'ok  ' if met else 'MISS'} …{message[-90:]}", flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
