"""The clock, the event list, random streams, jobs and the base class of nodes."""
