from qviz.kernel.node cimport Node


cdef class ModelNode(Node):
    pass
