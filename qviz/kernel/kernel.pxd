cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.event_list cimport EventList
from qviz.kernel.job cimport Job
from qviz.kernel.row_buffer cimport RowBuffer
from qviz.kernel.node cimport Node
from qviz.kernel.observer cimport EffectLog

cdef double _TO_WHOLE, inf
cdef int TRANSFER
cdef bytes MARKS_TIME, PHASES


@cython.final
cdef class Kernel:
    cdef public double now, slack, scale, decade_start, decade_end, stall_time
    cdef public long long count, cancelled, jobs_made, stall_count
    cdef public bint halted
    cdef public list nodes
    cdef public dict index_of
    cdef public Event last_live
    cdef public EventList events
    cdef public EffectLog effects
    cdef public object seed, fingerprint, observer, tracker, watch

    @cython.locals(job=Job)
    cpdef Job new_job(self, str job_class, long long priority, double size)

    @cython.locals(time=double)
    cpdef Event schedule(self, double delay, int kind, Node node, Job job)

    cpdef cancel(self, Event event)
    cpdef hand_on(self, Job job, Node target)

    @cython.locals(event=Event)
    cpdef Event next_event(self)

    cpdef double next_time(self) except? -1

    @cython.locals(event=Event, kind=int, node=Node, journal=RowBuffer)
    cdef _fire(self, double until, long long last, bint idle_on)

    @cython.locals(node=Node, present=cython.longlong)
    cpdef check_population(self)
