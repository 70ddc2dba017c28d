cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job
from qviz.kernel.vector cimport Vector

cdef double inf, nan
cdef Py_ssize_t _HANDFUL


@cython.final
cdef class FarEvents:
    cdef list slots
    cdef Vector batch, times, vacant
    cdef Py_ssize_t size, taken
    cdef double earliest, horizon, fetched

    @cython.locals(at=Py_ssize_t)
    cdef add(self, Event event)

    @cython.locals(at=Py_ssize_t, first=Py_ssize_t, end=Py_ssize_t, index=Py_ssize_t)
    cdef list take(self)

    @cython.locals(at=Py_ssize_t, index=Py_ssize_t, total=double, event=Event, job=Job)
    cdef _fetch(self, Py_ssize_t first, Py_ssize_t end)
