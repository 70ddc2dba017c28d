from qviz.kernel.job cimport Job
from qviz.kernel.node cimport Node
from qviz.nodes.base cimport ModelNode


cdef class Router(ModelNode):
    cdef public dict by_class
    cdef public str policy
    cdef public list targets
    cdef public Py_ssize_t sample, turn

    cpdef receive(self, Job job)
    cpdef long long backlog(self) except? -1
    cpdef Node choose(self, Job job)


cpdef Node beyond_routers(Node node, Job job)
