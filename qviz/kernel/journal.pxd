cimport cython


@cython.final
cdef class Journal:
    cdef double[::1] cells
    cdef object store
    cdef Py_ssize_t room, used

    @cython.locals(at=Py_ssize_t)
    cpdef Py_ssize_t note(self, double time, double first, double second, double third) except -1
