"""The usual words for what happens to a job. A type of node may say some of it in its own way."""

from __future__ import annotations

import math

from qviz.kernel import event as kinds
from qviz.kernel.event import Event
from qviz.kernel.observer import Move
from qviz.model.model import Model
from qviz.model.schema import FacilitySpec, TrunkSpec
from qviz.model.values.display import Scale, duration_in

_PENDING = {
    kinds.ARRIVAL: "The next {noun} arrives from {where}.",
    kinds.DEPARTURE: "{who} finishes at {where}.",
    kinds.TRANSFER: "{who} reaches {where}.",
    kinds.ABANDONMENT: "{who} runs out of patience at {where}.",
    kinds.RELEASE: "{who} is let into {where}.",
    kinds.SLICE: "{who} comes to the end of its turn at {where}.",
    kinds.PROCESSED: "{who} has been processed at {where}.",
    kinds.DELIVERY: "{who} reaches the far end of {where}.",
    kinds.BURST: "A burst from {where} begins or ends.",
    kinds.MOVE: "The mobiles in {where} take their next speeds and headings.",
    kinds.CROSSING: "A mobile in {where} reaches the edge of its cell.",
    kinds.WAYPOINT: "A mobile in {where} comes to a point on its path.",
    kinds.CALL: "A user in {where} dials.",
    kinds.SAMPLE: "The monitor looks at {where}.",
    kinds.POLL: "The server of {where} reaches its next queue.",
    kinds.FAILURE: "Server {server} of {where} fails.",
    kinds.REPAIR: "Server {server} of {where} is repaired.",
    kinds.CHANGEOVER: "The changeover for {whom} ends at {where}.",
    kinds.TIMEOUT: "The wait for a fuller batch ends at {where}.",
}
_STOPPED = {
    "": ["loses its server{}", "goes back to wait"],
    "displaced": ["loses its server{}"],
    "failure": ["must wait for the repair{}"],
    "resume": ["is stopped{} by the end of a shift", "goes back to wait"],
    "restart": ["is stopped{} by the end of a shift", "must start again"],
}


def job_name(model: Model, number: int | None) -> str:
    """How a sentence begins, such as "Packet 12"."""
    return f"{model.noun[:1].upper()}{model.noun[1:]} {number}"


def pending_sentence(event: Event, where: str, model: Model) -> str:
    """What an event will do."""
    if event.kind == kinds.SLICE and event.job is None:
        return f"A slot begins at {where}."
    who = job_name(model, event.job.number if event.job else None)
    whom, server = who[:1].lower() + who[1:], event.index + 1
    words = {"who": who, "whom": whom, "where": where, "noun": model.noun, "server": server}
    return _PENDING[event.kind].format_map(words)


def move_clauses(move: Move, at: str, model: Model, unit: Scale) -> list[str]:
    """What a job did in one move. `at` is " at NODE", or empty if that has just been said."""
    spec, stay = model.spec(move.node), duration_in(unit, move.time - move.arrived)
    trunk = isinstance(spec, TrunkSpec)
    match move.what:
        case "created":
            return [f"is made at {model.label(move.node)}"]
        case "queued":
            in_order = isinstance(spec, FacilitySpec) and spec.as_station().discipline == "fifo"
            return [f"finds {move.present:,} {'ahead' if in_order else 'present'}{at}", "waits"]
        case "blocked" if move.target:
            return [f"is dropped early by RED{at}"]
        case "blocked":
            return [f"finds {'every circuit busy' if trunk else 'no room'}{at}", "is blocked"]
        case "balked":
            return [f"finds {move.present:,} present{at}", "will not join"]
        case "abandoned" if move.target:
            return [f"is pushed out{at} by a more urgent {model.noun}"]
        case "changeover":
            return [f"waits{at} while server {move.server + 1} changes over to {move.job_class}"]
        case "became":
            return [f"becomes {move.job_class}"]
        case "sampled":
            return [f"sees {move.present:,} at {model.label(move.target)}"]
        case "abandoned":
            return [f"gives up{at} after waiting {stay}"]
        case "preempted":
            return [clause.format(at) for clause in _STOPPED[move.target]]
        case "held":
            return [f"finishes{at}", f"keeps its server until {model.label(move.target)} takes it"]
        case "lost":
            return [f"finishes{at}", "is lost to an error"]
        case "delayed":
            return [f"is being processed{at}" if move.target == "processing" else "sets off"]
        case "started" if move.target:
            return [f"resumes{at}" if move.target == "again" else f"starts to share the server{at}"]
        case "started":
            servers = spec.as_station().servers if isinstance(spec, FacilitySpec) else 1
            by_pool = servers == math.inf and getattr(spec, "units", None)
            several = (servers > 1 or move.server > 0) and not by_pool
            verb = f"takes server {move.server + 1}" if several else "starts service"
            verb = f"takes circuit {move.server + 1}" if trunk else verb
            waited = move.time > move.arrived
            return [verb + at + (f" after waiting {stay}" if waited else " at once")]
        case "served":
            verb = f"frees circuit {move.server + 1}" if trunk else "finishes"
            return [f"{verb}{at} after {stay}"]
        case _:
            return ["leaves"]
