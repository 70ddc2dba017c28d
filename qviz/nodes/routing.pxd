cimport cython

from qviz.kernel.job cimport Job
from qviz.kernel.kernel cimport Kernel
from qviz.kernel.node cimport Node
from qviz.kernel.streams cimport Stream

cdef Py_ssize_t EXIT


@cython.final
cdef class Route:
    cdef public Kernel kernel
    cdef public Node sender
    cdef public Stream rng
    cdef public Py_ssize_t first
    cdef public double first_share
    cdef public list targets, thresholds

    @cython.locals(target=Py_ssize_t, chance=double, node=Node)
    cpdef Node pick(self, Job job)

    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t, threshold=double)
    cdef Py_ssize_t _branch(self, double chance) except -1


cpdef discard(Job job)
