cimport cython

from qviz.kernel.vector cimport Vector
from qviz.stats.bins cimport Bins
from qviz.stats.periods cimport PeriodTally


@cython.final
cdef class HistogramInput:
    cdef public Py_ssize_t used
    cdef public Vector block
    cdef public object earlier

    cdef add(self, double value)


@cython.final
cdef class Tally:
    cdef public double start, slice_end, count, duration, wait, amount
    cdef public Py_ssize_t slice
    cdef public HistogramInput durations, waits
    cdef public Bins bins
    cdef public PeriodTally periods

    cpdef record(self, double now, double since, double amount)
    cpdef _change_slice(self, double now)
