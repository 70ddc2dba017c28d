cimport cython


@cython.final
cdef class Job:
    cdef public long long number, priority, server, turn
    cdef public Py_ssize_t place
    cdef public double born, size, work, arrived, started, service, remaining
    cdef public str job_class
