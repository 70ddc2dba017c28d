cimport cython

from qviz.kernel.vector cimport Vector

cdef double _NEARLY
cdef Py_ssize_t _MOST_LISTED, MAX_PERIODS


@cython.final
cdef class PeriodTable:
    cdef public Py_ssize_t columns, pooled
    cdef public double length
    cdef public Vector sums
    cdef public object periods

    cpdef double number(self, double time) except? -1

    @cython.locals(index=Py_ssize_t, at=Py_ssize_t)
    cpdef Py_ssize_t row(self, double number) except -1

    @cython.locals(at=Py_ssize_t)
    cpdef add(self, double time, Py_ssize_t column, double amount)


@cython.final
cdef class PeriodLevel:
    cdef public double busy, due, number, since
    cdef public Py_ssize_t first, present, row
    cdef public PeriodTable table

    cdef _enter(self, double number)

    @cython.locals(sums=Vector, at=Py_ssize_t)
    cdef _spend(self, Py_ssize_t row, double span)

    cpdef record(self, double now, Py_ssize_t present, double busy, int mark)

    @cython.locals(
        table=PeriodTable, length=double, number=double, quiet=double, times=double,
        rows=Py_ssize_t, passed=Py_ssize_t,
    )
    cdef _cross_to(self, double now)

    cpdef backdate(self, int mark, double arrived)


@cython.final
cdef class PeriodTally:
    cdef public double start
    cdef public bint by_end
    cdef public PeriodTable table
    cdef public dict histograms, listed

    @cython.locals(row=Py_ssize_t, sums=Vector)
    cpdef record(self, double now, double since, double duration, double wait, double amount)
