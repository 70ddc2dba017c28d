cimport cython


@cython.final
cdef class EffectLog:
    cdef public list draws, cancelled
