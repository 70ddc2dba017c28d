cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job
from qviz.kernel.far_events cimport FarEvents

cdef inline bint _precedes(Event event, Event other) noexcept


@cython.final
cdef class EventList:
    cdef list heap
    cdef readonly Py_ssize_t size, limit
    cdef FarEvents far
    cdef readonly long long added

    @cython.locals(event=Event)
    cdef Event add(self, double time, double slack, int phase, int kind, int owner, Job job)

    @cython.locals(at=Py_ssize_t, above=Py_ssize_t, parent=Event)
    cdef _push(self, Event event)

    @cython.locals(
        at=Py_ssize_t, below=Py_ssize_t, first=Event, last=Event, child=Event, sibling=Event
    )
    cdef Event pop(self)

    cdef _divide(self, list events)

    @cython.locals(first=Event)
    cdef _top_up(self, FarEvents far)
