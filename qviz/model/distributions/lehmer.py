"""Lehmer's generator, x ← a·x mod m, and the number theory of its period and its lattice."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from qviz.model.errors import ModelError

MAX_MODULUS = 2**32
"""The product of two states then fits in 64 bits."""
States = NDArray[np.uint64]


@lru_cache(maxsize=64)
def factors(number: int) -> dict[int, int]:
    """Each prime factor, with its power."""
    found: Counter[int] = Counter()
    prime = 2
    while prime * prime <= number:
        while number % prime == 0:
            found[prime] += 1
            number //= prime
        prime += 1 + prime % 2
    if number > 1:
        found[number] += 1
    return dict(found)


def totient(number: int) -> int:
    return math.prod((p - 1) * p ** (k - 1) for p, k in factors(number).items())


def longest_period(modulus: int) -> int:
    """The longest period that any multiplier achieves: Carmichael's function."""
    parts = factors(modulus).items()
    return math.lcm(*(totient(p**k) // (2 if p == 2 and k > 2 else 1) for p, k in parts))


def full_period_multipliers(modulus: int) -> int:
    """How many multipliers give the full period. Only a prime modulus has any."""
    return totient(modulus - 1) if longest_period(modulus) == modulus - 1 else 0


@dataclass(frozen=True)
class Lehmer:
    """A multiplicative congruential generator, and the state from which it starts."""

    multiplier: int = 48271
    modulus: int = 2**31 - 1
    start: int = 1

    def __post_init__(self) -> None:
        if not 2 <= self.modulus <= MAX_MODULUS:
            raise ModelError(
                f"the modulus must be from 2 to 2^32 = {MAX_MODULUS:,}, not {self.modulus:,}"
            )
        for name, value in (("multiplier", self.multiplier), ("start", self.start)):
            if not 1 <= value < self.modulus:
                raise ModelError(
                    f"the {name} must be from 1 to {self.modulus - 1:,}, one less than the "
                    f"modulus, not {value:,}"
                )

    def state(self, steps: int) -> int:
        return self.start * pow(self.multiplier, steps, self.modulus) % self.modulus

    def start_for(self, seed: int) -> int:
        """A seed's first state. Seed 1 has `start`; the rest are spread by the golden ratio.

        Replications take consecutive seeds. As first states those would not be independent: every
        state from 2 is twice the state from 1.
        """
        stride = self.period * 381_966 // 10**6
        while math.gcd(stride, self.period) != 1:
            stride += 1
        steps = self.lead_in + (seed - 1) * stride % self.period
        return self.start if seed == 1 else self.state(steps)

    def states(self, count: int) -> States:
        """The first `count` states, beginning with `start`."""
        states = np.array([self.start], np.uint64)
        while len(states) < count:
            leap = np.uint64(pow(self.multiplier, len(states), self.modulus))
            states = np.append(states, states * leap % np.uint64(self.modulus))
        return states[:count]

    @cached_property
    def lead_in(self) -> int:
        """How many states come before the cycle. Each gains a factor shared with the modulus."""
        shared = [math.gcd(self.state(n), self.modulus) for n in range(34)]
        return shared.index(shared[-1])

    @property
    def dies(self) -> bool:
        """Whether it falls to 0, where it stays."""
        return self.state(self.lead_in) == 0

    @cached_property
    def _cycle_modulus(self) -> int:
        """The modulus that is left once the factor common to the whole cycle is taken out."""
        return self.modulus // math.gcd(self.state(self.lead_in), self.modulus)

    @cached_property
    def period(self) -> int:
        modulus = self._cycle_modulus
        period = longest_period(modulus)
        for prime in factors(period):
            while period % prime == 0 and pow(self.multiplier, period // prime, modulus) == 1:
                period //= prime
        return period

    @property
    def full(self) -> bool:
        """Whether it visits every state from 1 to the modulus less 1."""
        return self.period == self.modulus - 1

    def visits(self, state: int) -> bool:
        """Whether a state is ever reached, without running through the period."""
        if any(self.state(n) == state for n in range(self.lead_in + 1)):
            return True
        modulus, common = self._cycle_modulus, self.modulus // self._cycle_modulus
        if math.gcd(state, self.modulus) != common:
            return False
        ratio = state // common * pow(self.state(self.lead_in) // common, -1, modulus) % modulus
        return pow(ratio, self.period, modulus) == 1 and all(
            self._is_power(ratio, prime, power)
            for prime, power in factors(self.period).items()
            if totient(modulus) // self.period % prime == 0  # otherwise no other subgroup fits
        )

    def _is_power(self, ratio: int, prime: int, power: int) -> bool:
        """Pohlig and Hellman's logarithm, within one prime's part of the group."""
        modulus, rest = self._cycle_modulus, self.period // prime**power
        base, ratio = pow(self.multiplier, -rest, modulus), pow(ratio, rest, modulus)
        digits = _logarithms(pow(self.multiplier, self.period // prime, modulus), prime, modulus)
        for position in range(power):
            digit = digits.get(pow(ratio, prime ** (power - 1 - position), modulus))
            if digit is None:
                return False
            ratio = ratio * pow(base, digit * prime**position, modulus) % modulus
        return True

    def corner(self, most: int) -> tuple[int, States, States]:
        """A side, and the pairs (x, a·x mod m) in that square at the origin: `most` or fewer."""
        side = min(self.modulus, math.isqrt(most * self.modulus))
        x = np.arange(1, side, dtype=np.uint64)
        y = x * np.uint64(self.multiplier) % np.uint64(self.modulus)
        reach = np.maximum(x, y)
        if len(inside := reach[reach < side]) > most:
            side = int(np.partition(inside, most)[most])
        return side, x[reach < side], y[reach < side]

    def lattice_normal(self, dimensions: int) -> tuple[int, ...]:
        """A short h such that h·u is whole for all successive uniforms u, in 2 or 3 dimensions.

        So pairs lie on parallel lines, and triples on parallel planes, 1/|h| apart.
        """
        basis = [[self.modulus] + [0] * (dimensions - 1)] + [
            [-pow(self.multiplier, row, self.modulus)]
            + [int(row == c) for c in range(1, dimensions)]
            for row in range(1, dimensions)
        ]
        while True:
            basis.sort(key=lambda vector: _dot(vector, vector))
            for row in range(1, dimensions):
                shorter = _reduced(basis[row], basis[:row])
                if _dot(shorter, shorter) < _dot(basis[row], basis[row]):
                    basis[row] = shorter
                    break
            else:
                return tuple(basis[0])

    def layers(self, dimensions: int) -> int:
        """At most how many of those lines or planes hold any point."""
        normal = self.lattice_normal(dimensions)
        touches_zero = self.dies and min(normal) * max(normal) >= 0
        return sum(map(abs, normal)) - 1 + touches_zero


@lru_cache(maxsize=16)
def _logarithms(base: int, order: int, modulus: int) -> dict[int, int]:
    return {pow(base, exponent, modulus): exponent for exponent in range(order)}


def _dot(first: list[int], second: list[int]) -> int:
    return sum(a * b for a, b in zip(first, second, strict=True))


def _reduced(vector: list[int], others: list[list[int]]) -> list[int]:
    """`vector` less the nearest whole combination of one or two vectors, themselves reduced."""
    if len(others) == 1:
        near = [_dot(vector, others[0]) // _dot(others[0], others[0])]
    else:
        a, b = others
        aa, ab, bb, va, vb = _dot(a, a), _dot(a, b), _dot(b, b), _dot(vector, a), _dot(vector, b)
        near = [top // (aa * bb - ab * ab) for top in (va * bb - vb * ab, vb * aa - va * ab)]
    tries = (
        [x - _dot(list(times), list(column)) for x, *column in zip(vector, *others, strict=True)]
        for times in product(*(range(n - 1, n + 3) for n in near))
    )
    return min(tries, key=lambda each: _dot(each, each))
