"""The debugger's panels: breakpoints, the event list, the log, the inspector and Gantt chart."""
