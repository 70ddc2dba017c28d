from qviz.kernel.job cimport Job
from qviz.kernel.streams cimport Stream
from qviz.nodes.station.job_list cimport JobList


cdef class FifoQueue:
    cdef public JobList jobs

    cpdef double rank(self, Job job) except? -1
    cpdef bypass(self, Job job)
    cpdef push(self, Job job)
    cpdef Job pop(self)
    cpdef remove(self, Job job)


cdef class LifoQueue(FifoQueue):
    cdef public list returned

    cpdef double rank(self, Job job) except? -1
    cpdef Job pop(self)
    cpdef remove(self, Job job)


cdef class RandomQueue(FifoQueue):
    cdef public Stream rng
    cdef public list candidates, returned
    cdef public dict positions

    cpdef push(self, Job job)
    cpdef Job pop(self)
    cpdef remove(self, Job job)


cdef class ClassQueues(FifoQueue):
    cdef public dict lanes

    cpdef push(self, Job job)
    cpdef remove(self, Job job)


cdef class PriorityQueue(ClassQueues):
    cdef public list heap
    cdef public dict entries, priorities

    cpdef double rank(self, Job job) except? -1
    cpdef push(self, Job job)
    cpdef Job pop(self)
    cpdef remove(self, Job job)
