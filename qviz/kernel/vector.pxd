cimport cython


@cython.final
cdef class Vector:
    cdef double[::1] cells
    cdef readonly object array
    cdef readonly Py_ssize_t size
