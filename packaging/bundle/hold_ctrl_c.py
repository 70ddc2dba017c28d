"""Makes Ctrl-C wait until qviz is ready for it. PyInstaller runs this before its own hooks."""

import _signal  # built in, where `signal` would first have to be loaded

if hasattr(_signal, "pthread_sigmask"):
    _signal.pthread_sigmask(_signal.SIG_BLOCK, [_signal.SIGINT])
