from qviz.kernel.observer cimport EffectLog
from qviz.kernel.vector cimport Vector


cdef class Stream:
    cdef public object distribution, generator
    cdef public tuple label
    cdef public Vector block
    cdef public EffectLog effects
    cdef public Py_ssize_t used

    cpdef double draw(self) except? -1
