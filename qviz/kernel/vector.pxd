cimport cython


@cython.final
cdef class Vector:
    # `cells` is long, and only its start is read. Last, it leaves all that is read close together.
    cdef readonly Py_ssize_t size
    cdef readonly object array
    cdef double[::1] cells
