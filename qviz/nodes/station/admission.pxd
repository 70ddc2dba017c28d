cimport cython

from qviz.kernel.streams cimport Stream


@cython.final
cdef class Admission:
    cdef public double average, buffer, capacity, open_below
    cdef public dict chances
    cdef public Stream rng
    cdef public object balk, name, red

    cpdef bint has_room(self, long long present, double bits) except -1

    @cython.locals(early=bint)
    cpdef str refusal(self, long long present, long long waiting, double bits)
