cimport cython


@cython.final
@cython.freelist(16)
cdef class Job:
    cdef public long long number, priority, server, turn
    cdef public Py_ssize_t position, timer
    cdef public double born, size, work, arrived, started, service, remaining, worked
    cdef public str job_class
    cdef public object family, kept
