"""Streams that all take their uniforms, one for each draw, from a single Lehmer sequence."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qviz.kernel.observer import EffectLog
from qviz.kernel.streams import Stream
from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.lehmer import Lehmer

if TYPE_CHECKING:
    from qviz.kernel.node import Node


class Uniforms:
    """The Lehmer sequence that a run's streams share."""

    def __init__(self, lehmer: Lehmer, seed: int) -> None:
        self.multiplier, self.modulus = lehmer.multiplier, lehmer.modulus
        self.state = lehmer.start_for(seed)

    def take(self) -> float:
        self.state = self.state * self.multiplier % self.modulus
        return self.state / self.modulus


class LehmerStream(Stream):
    """A stream that draws nothing ahead, so uniforms are used in the order that the run needs."""

    def __init__(
        self,
        seed: int,
        node: str,
        purpose: str,
        distribution: Distribution,
        effects: EffectLog,
        uniforms: Uniforms,
    ) -> None:
        super().__init__(seed, node, purpose, distribution, effects)
        self.uniforms = uniforms

    def draw(self) -> float:
        value = self.distribution.by_inversion(self.uniforms.take)
        if self.effects.draws is not None:
            self.effects.draws.append((*self.label, value))
        return value


def new_stream(node: Node, purpose: str, distribution: Distribution) -> Stream:
    """Makes a stream of the kind that the run asks for.

    The kernel's first node stands for the run. It has the model, and keeps the first Lehmer stream,
    whose sequence the others share.
    """
    kernel, root = node.kernel, node.kernel.nodes[0]
    arguments = (kernel.seed, node.name, purpose, distribution, kernel.effects)
    model = getattr(root, "model", None)
    if model is None or model.run.generator is None:
        return Stream(*arguments)
    first = root.streams.get("")
    if isinstance(first, LehmerStream):
        return LehmerStream(*arguments, first.uniforms)
    root.streams[""] = LehmerStream(*arguments, Uniforms(model.run.generator, kernel.seed))
    return root.streams[""]
