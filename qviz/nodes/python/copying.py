"""Whether a Python node's state can go into a checkpoint."""

from __future__ import annotations

import io
import pickle
from typing import Any

from qviz.model.python.node import Node


def state_of(node: Node) -> dict[str, object]:
    """The attributes that the user's code has set."""
    state: Any = object.__getstate__(node)
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    return {key: value for key, value in {**(attributes or {}), **slots}.items() if key != "_qviz"}


class _TrialPickler(pickle.Pickler):
    """Pickles one attribute as a checkpoint would, leaving out classes and the node itself."""

    def persistent_id(self, value: object) -> int | None:
        return 0 if isinstance(value, type | Node) else None


def uncopyable(node: Node) -> str:
    """What is wrong with the first attribute that cannot be copied, or nothing."""
    for name, value in state_of(node).items():
        try:
            _TrialPickler(io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
        except Exception as error:
            return (
                f"self.{name} cannot be copied, which stepping back needs ({error}). Keep plain "
                "data in attributes: no generators, lambdas or open files"
            )
    return ""
