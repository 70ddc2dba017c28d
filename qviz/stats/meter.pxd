cimport cython

from qviz.stats.level cimport Level
from qviz.stats.tally cimport Tally


@cython.final
cdef class Meter:
    cdef public long long present
    cdef public double busy
    cdef public Level level
    cdef public Tally visits
    cdef public object periods

    cpdef change(self, double now, long long present, double busy, int mark=*)
