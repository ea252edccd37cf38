"""ln|Psi| of `--trial network` for a round 2D dot with closed shells, in NumPy's doubles.

It follows docs/trial-functions.md and docs/network.md, and uses no code of driftwalk.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
POWERS = np.array([2, 3, 5, 8, 13, 21])


def summed(subscripts: str, *operands: Array) -> Array:
    return np.asarray(np.einsum(subscripts, *operands))


class Network:
    def __init__(self, weights: Sequence[float]) -> None:
        rows = np.reshape(weights, (-1, 16))
        outputs, embedding, nodes, messages, self.own = np.split(rows, np.cumsum([2, 24, 195, 96]))
        self.exponent, self.shift = outputs
        self.embedding = embedding.reshape(2, 2, 6, 16)  # [like or unlike, function, power]
        self.nodes = nodes.reshape(3, 65, 16)
        self.messages = messages.reshape(2, 2, 4, 6, 16)

    def __call__(self, own: Array, x: Array, d: Array, partners: Array) -> tuple[Array, Array]:
        """U and the displacements. Axes are the sample, particles, the direction, the channel."""
        r = np.linalg.norm(d, axis=-1)[..., None]
        basis = (1 + (POWERS + 1) * r) / (1 + r)**(POWERS + 1)
        basis = np.concatenate([basis * kind[..., None] for kind in partners], axis=-1)

        def radials(weights: Array) -> list[Array]:
            return [basis @ each.reshape(12, 16) for each in weights.swapaxes(0, 1)]

        def along_d(factor: Array) -> Array:
            return np.asarray(d.swapaxes(2, 3) @ factor)

        ss, sv = radials(self.embedding)
        s = own @ self.own[:3] + ss.sum(axis=2)
        v = x[..., None] * self.own[3] + along_d(sv)
        for layer, node in enumerate(self.nodes):
            if layer > 0:
                ss, sv, vv, vs = radials(self.messages[layer - 1])
                heard = ss * s[:, None] + vs * (d.swapaxes(1, 2) @ v).swapaxes(1, 2)
                v = v + along_d(sv * s[:, None]) + summed("nijc,njac->niac", vv, v)
                s = s + heard.sum(axis=2)
            a, b, c, g, bias = np.split(node, [16, 32, 48, 64])
            p = v @ a
            z = s @ b + (p * v).sum(axis=2) @ c + bias
            y = z / np.sqrt(1 + z * z)
            s, v = (y if layer == 2 else s + y), v + (y @ g)[:, :, None] * p
        return s.sum(axis=1) @ self.exponent, v @ self.shift


def pairing_matrix(parameters: Mapping[str, float], filled: int) -> tuple[Array, Array]:
    """The oscillator's quantum numbers, and Lambda between those orbitals."""
    terms = {tuple(name.split("_")[1:]): value for name, value in parameters.items()
             if name.startswith("lambda_")}
    highest = max(int(term[0]) for term in terms)
    quanta = np.array([(k, level - k) for level in range(highest + 1) for k in range(level + 1)])
    level = quanta.sum(axis=1)
    raising = np.zeros((len(quanta), len(quanta)))  # the sum of the squared creation operators
    for (a, upper), (b, lower) in itertools.product(enumerate(quanta), repeat=2):
        if sorted(upper - lower) == [0, 2]:
            n = upper[np.argmax(upper - lower)]
            raising[a, b] = math.sqrt(n * (n - 1))
    matrix = np.diag(1.0 * (np.arange(len(quanta)) < filled))
    for (first, *rest), value in terms.items():
        own = np.diag(1.0 * (level == int(first)))
        if not rest:
            term = own
        elif rest == ["split"]:
            term = own @ raising @ raising.T @ own
        else:
            term = own @ raising + raising.T @ own
        matrix += value * term / term.max()
    return quanta, matrix


class Dot:
    def __init__(self, summary: Mapping[str, Any]) -> None:
        self.n = n = int(summary["system"]["particles"])
        self.omega = float(summary["system"]["omega"][0])
        self.parameters = summary["parameters"]
        self.network = Network(summary["network"]["weights"])
        self.quanta, self.pairing = pairing_matrix(self.parameters, n // 2)
        same = np.equal.outer(*2 * [np.arange(n) < n // 2])
        self.partners = np.array([same - np.eye(n), 1.0 - same])

        width = math.sqrt((0.5 + self.quanta[:n // 2].mean()) / self.omega)
        repulsion = 0.45 * (n - 1) / (2 * math.sqrt(2) * self.omega**2 * width**3)
        self.swelling = float(np.roots([1, 0, 0, -repulsion, -1]).real.max())
        self.width = self.swelling * width
        self.length = 3 * math.sqrt(2 / n) * self.width

    def features(self, x: Array, d: Array) -> dict[str, Array]:
        """With their scales. A scalar has one direction."""
        rho = x * self.length / (1.7 * math.sqrt(2) * self.width)
        square = (rho**2).sum(axis=-1, keepdims=True)
        t = square / (1 + square)
        found = {"1": np.ones_like(t), "t": t, "t2": t * t, "xy": rho}
        w = 1 / (1 + np.linalg.norm(d, axis=-1, keepdims=True))
        for (name, kind), k in itertools.product(zip(("like", "unlike"), self.partners),
                                                 (0, 1, 2, 3, 5)):
            weight = kind[..., None] * w**k
            found[f"v{k}{name}"] = (weight * d).sum(axis=2) / (1 + self.n / (1 + k)**2)
            if k > 0:
                found[f"h{k}{name}"] = ((weight * (1 + k - k * w)).sum(axis=2)
                                        / (k + self.n / (2 * k)))
        return found

    def log_psi(self, positions: Array) -> Array:
        x = positions / self.length
        d = x[:, :, None] - x[:, None]
        features = self.features(x, d)
        own = np.concatenate([features[name] for name in ("1", "t", "t2")], axis=-1)
        exponent, shift = self.network(own, features["xy"], d, self.partners)
        for name, value in self.parameters.items():
            if name[:2] not in ("u_", "q_"):
                continue
            part, first, second = name.split("_")
            f, g = features[first], features[second]
            if part == "u":
                exponent += value * (f * g).sum(axis=(1, 2))
                continue
            if second[2:] == "like":
                p = int(second[1])
                g = g - p * features["v1like"] * (1 + self.n / 4) / (1 + self.n / (1 + p)**2)
            shift += value * f * g

        q = (x + shift) * self.length * math.sqrt(self.omega) / self.swelling
        top = int(self.quanta.max())
        terms = [np.ones_like(q), math.sqrt(2) * q]  # H_k over the root of 2^k k!
        for k in range(1, top):
            terms.append((math.sqrt(2) * q * terms[k] - math.sqrt(k) * terms[k - 1])
                         / math.sqrt(k + 1))
        hermite = np.stack(terms, axis=-1)
        orbitals = hermite[:, :, 0, self.quanta[:, 0]] * hermite[:, :, 1, self.quanta[:, 1]]
        up, down = np.split(orbitals, 2, axis=1)
        exponent += np.linalg.slogdet(up @ self.pairing @ down.swapaxes(1, 2))[1]

        r = self.length * np.linalg.norm(d, axis=-1)
        cusp = self.partners[0] / 3 + self.partners[1]
        exponent += (cusp * r / (1 + self.parameters["beta"] * r)).sum(axis=(1, 2)) / 2
        exponent -= self.parameters["alpha"] * self.omega / 2 * (positions**2).sum(axis=(1, 2))
        return exponent
