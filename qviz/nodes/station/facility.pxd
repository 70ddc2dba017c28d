cimport cython

from qviz.kernel.job cimport Job
from qviz.kernel.kernel cimport Kernel
from qviz.kernel.node cimport Node
from qviz.kernel.streams cimport Stream
from qviz.nodes.base cimport ModelNode
from qviz.nodes.routing cimport Route, discard
from qviz.nodes.station.admission cimport Admission
from qviz.nodes.station.servers cimport Servers
from qviz.stats.level cimport Level
from qviz.stats.longest_waits cimport LongestWaits
from qviz.stats.meter cimport Meter
from qviz.stats.tally cimport Tally

cdef int BALKED, BLOCKED, RENEGED


cdef class Facility(ModelNode):
    cdef public long long present, busy, departed, abandoned, inherited, blocked
    cdef public Admission admission
    cdef public Servers servers
    cdef public bint classed, detailed, refusing
    cdef public double duty
    cdef public dict by_class, priorities
    cdef public Level level
    cdef public Tally visits
    cdef public LongestWaits long_waits
    cdef public Route route, overflow
    cdef public Stream services
    cdef public object blocked_jobs, errors, monitor, processing, propagation, spec
    cdef public object displacement, leaving, server_time

    cpdef double service_time(self, Job job) except? -1
    cpdef receive(self, Job job)

    @cython.locals(waiting=cython.longlong)
    cdef _screen(self, Job job)

    cpdef double buffer_needed(self, Job job) except? -1
    cpdef bint has_room(self, Job job) except -1
    cpdef enter(self, Job job)
    cpdef note_start(self, Job job)
    cdef _block(self, Job job, str why)

    @cython.locals(meter=Meter)
    cpdef count(self, Job job, long long present, long long busy, int mark)

    @cython.locals(duty=double)
    cpdef record_duty(self)

    cpdef count_abandoned(self, Job job, str why)

    @cython.locals(meter=Meter)
    cpdef end_visit(self, Job job, bint intact)

    cpdef send_on(self, Job job)
    cpdef long long population(self) except? -1
    cpdef long long backlog(self) except? -1
