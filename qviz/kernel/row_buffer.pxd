cimport cython

from qviz.kernel.vector cimport Vector


@cython.final
cdef class RowBuffer:
    cdef Vector room
    cdef Py_ssize_t used

    @cython.locals(at=Py_ssize_t, room=Vector)
    cpdef append(self, double first, double second, double third)
