cimport cython


@cython.final
cdef class Tap:
    cdef public list draws, cancelled
