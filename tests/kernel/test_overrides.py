"""A subclass must behave the same whether or not its base class is compiled.

What is compiled is read from the `.pxd` files, so these tests also work interpreted.
"""

import importlib
import re

import pytest

from qviz.kernel import extensions
from tests.helpers import ROOT

CLASS = re.compile(r"^((?:@.*\n)*)cdef class (\w+).*\n((?:(?: .*)?\n)*)", re.MULTILINE)
METHOD = re.compile(r"^    (cp?def) [\w ]*?(\w+)\(", re.MULTILINE)


def module_of(path):
    return importlib.import_module(".".join(path.with_suffix("").parts).removesuffix(".__init__"))


def compiled_classes():
    """Each, with the methods that compiled code calls directly, blind to any Python override."""
    classes = {}
    for pxd in extensions.sources()[1::2]:
        module = module_of(pxd.relative_to(pxd.parents[pxd.parts[::-1].index("qviz")]))
        for decorators, name, body in CLASS.findall(pxd.read_text("utf-8")):
            final = "@cython.final" in decorators
            direct = {method for how, method in METHOD.findall(body) if final or how == "cdef"}
            classes[getattr(module, name)] = direct
    return classes


def faults(subclass, compiled):
    """What a class that is not itself compiled would lose when its bases are."""
    direct = {method for base in subclass.__mro__ for method in compiled.get(base, ())}
    found = [f"overrides {method}" for method in sorted(direct & vars(subclass).keys())]
    saves_slots = subclass.__getstate__ is not object.__getstate__
    if vars(subclass).get("__slots__") and not saves_slots:
        found.append("has slots that a checkpoint would lose")
    return found


def descendants(base):
    return {each for child in base.__subclasses__() for each in (child, *descendants(child))}


@pytest.fixture(scope="module")
def compiled():
    return compiled_classes()


def test_no_subclass_relies_on_what_compiled_code_would_ignore(compiled):
    for path in (ROOT / "qviz").rglob("*.py"):
        if re.search(r"^from qviz\.(kernel|nodes|stats)\b", path.read_text("utf-8"), re.MULTILINE):
            module_of(path.relative_to(ROOT))
    subclasses = set().union(*map(descendants, compiled)) - compiled.keys()
    ours = {each.__name__: each for each in subclasses if each.__module__.startswith("qviz.")}
    assert {"BySlot", "PolledQueue", "World"} <= ours.keys()
    assert {name: found for name, each in ours.items() if (found := faults(each, compiled))} == {}


def test_the_declarations_are_read(compiled):
    direct = {each.__name__: methods for each, methods in compiled.items()}
    assert {"schedule", "_fire"} <= direct["Kernel"]
    assert "_abandon" in direct["Station"]
    assert "enter" not in direct["Station"]


@pytest.mark.parametrize(
    ("base", "body", "expected"),
    [
        ("Station", {"_screen": None, "enter": None}, ["overrides _screen"]),
        ("Station", {"__slots__": ("extra",)}, []),
        ("Servers", {"__slots__": ("extra",)}, ["has slots that a checkpoint would lose"]),
    ],
)
def test_a_fault_is_found(compiled, base, body, expected):
    parent = next(each for each in compiled if each.__name__ == base)
    assert (
        faults(type("Subclass", (parent,), {"__module__": __name__, **body}), compiled) == expected
    )
