"""The debugger's panels: breakpoints, events, the log, waits, the inspector and Gantt chart."""
