from qviz.kernel.observer cimport Tap


cdef class Stream:
    cdef public object distribution, generator
    cdef public tuple label
    cdef public list ready
    cdef public Tap tap
    cdef public long block_size

    cpdef double draw(self) except? -1
