cimport cython


@cython.final
cdef class Job:
    cdef public long long number, priority, server, turn
    cdef public Py_ssize_t place
    cdef public double born, size, work, arrived, started, service, remaining
    cdef public str job_class

    cdef begin(self, long long number, double born, str job_class, long long priority, double size)
