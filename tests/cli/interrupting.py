"""Starts qviz, and presses Ctrl-C at an exact point of its start-up.

    python interrupting.py POINT HOW ENTRY [ARGUMENT...]

POINT is a module that is about to be imported, or a function that is being called, with `()`.
HOW is what the code there does with the exception: `raises`, `disguises` or `drops` it.
ENTRY is a script, a module, or `module:function` as pip's script would call it.
"""

import _signal
import importlib
import runpy
import sys

point, how, entry, *arguments = sys.argv[1:]


class Finaliser:
    def __del__(self):
        _signal.raise_signal(_signal.SIGINT)


def press():
    sys.meta_path.remove(Finder)
    sys.setprofile(None)
    print("pressed", flush=True)
    if how == "drops":
        Finaliser()
        return
    try:
        _signal.raise_signal(_signal.SIGINT)
    except KeyboardInterrupt:
        if how == "raises":
            raise
        raise ImportError("as an extension module reports any failure to start") from None


class Finder:
    @staticmethod
    def find_spec(name, *_):
        if name == point:
            press()


def watch(frame, event, _):
    if event == "call" and f"{frame.f_code.co_qualname}()" == point:
        press()


_signal.signal(_signal.SIGINT, _signal.default_int_handler)  # the tests may be run ignoring it
sys.modules.pop(point, None)
sys.meta_path.insert(0, Finder)
sys.setprofile(watch if point.endswith("()") else None)
sys.argv[1:] = arguments
if entry.endswith(".py"):
    with open(entry, encoding="utf-8") as script:
        exec(script.read(), {"__name__": "__main__", "__file__": entry})
elif ":" in entry:
    module, function = entry.split(":")
    getattr(importlib.import_module(module), function)()
else:
    runpy.run_module(entry, run_name="__main__")
