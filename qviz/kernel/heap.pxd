cimport cython

from qviz.kernel.event cimport Event


@cython.final
cdef class Heap:
    cdef public list places
    cdef public Py_ssize_t size

    @cython.locals(at=Py_ssize_t, above=Py_ssize_t, parent=Event)
    cpdef push(self, Event event)

    @cython.locals(
        at=Py_ssize_t, below=Py_ssize_t, first=Event, last=Event, child=Event, sibling=Event
    )
    cpdef Event pop(self)
