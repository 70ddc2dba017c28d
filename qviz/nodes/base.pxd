from qviz.kernel.node cimport Node


cdef class ModelNode(Node):
    cdef public object periods, varies
