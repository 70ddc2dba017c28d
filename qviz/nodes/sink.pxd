cimport cython

from qviz.kernel.job cimport Job
from qviz.nodes.base cimport ModelNode
from qviz.stats.tally cimport Tally


cdef class Sink(ModelNode):
    cdef public long long absorbed
    cdef public dict by_class
    cdef public Tally delays

    @cython.locals(of_class=Tally)
    cpdef receive(self, Job job)
