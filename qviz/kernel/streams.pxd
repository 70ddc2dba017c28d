from qviz.kernel.observer cimport Tap
from qviz.kernel.vector cimport Vector


cdef class Stream:
    cdef public object distribution, generator
    cdef public tuple label
    cdef public Vector block
    cdef public Tap tap
    cdef public Py_ssize_t used

    cpdef double draw(self) except? -1
