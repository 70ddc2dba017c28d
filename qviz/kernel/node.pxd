from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job
from qviz.kernel.kernel cimport Kernel


cdef class Node:
    cdef public Kernel kernel
    cdef public str name
    cdef public long long tag
    cdef public Py_ssize_t index
    cdef public bint absorbs, holds
    cdef public dict streams

    cpdef fire(self, Event event)
    cpdef receive(self, Job job)
    cpdef long long population(self) except? -1
    cpdef long long backlog(self) except? -1
