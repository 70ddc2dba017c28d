from qviz.kernel.job cimport Job
from qviz.kernel.streams cimport Stream
from qviz.nodes.station.job_list cimport Roll


cdef class Line:
    cdef public Roll jobs

    cpdef push(self, Job job, double rank)
    cpdef Job pop(self)
    cpdef remove(self, Job job)


cdef class Stack(Line):
    cpdef Job pop(self)


cdef class Lottery(Line):
    cdef public Stream dice
    cdef public list urn
    cdef public dict places

    cpdef push(self, Job job, double rank)
    cpdef Job pop(self)
    cpdef remove(self, Job job)


cdef class Lanes(Line):
    cdef public dict lanes

    cpdef push(self, Job job, double rank)
    cpdef remove(self, Job job)


cdef class Ranking(Lanes):
    cdef public list heap
    cdef public dict entries

    cpdef push(self, Job job, double rank)
    cpdef Job pop(self)
    cpdef remove(self, Job job)
