cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job


@cython.final
cdef class Heap:
    cdef list places
    cdef Py_ssize_t size
    cdef readonly long long added

    @cython.locals(at=Py_ssize_t, above=Py_ssize_t, event=Event, parent=Event)
    cdef Event add(self, double time, double slack, int phase, int kind, object node, Job job)

    @cython.locals(
        at=Py_ssize_t, below=Py_ssize_t, first=Event, last=Event, child=Event, sibling=Event
    )
    cdef Event pop(self)
