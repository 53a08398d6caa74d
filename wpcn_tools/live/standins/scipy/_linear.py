"""Linear systems. NumPy does not hand out its LU factors, so the inverse stands for them."""

from typing import Any

import absent
import numpy as np
from numpy import ndarray as Array

from ._matrices import Sparse

_LARGE = 2000  # unknowns; a dense solve of more would take minutes for each of a search's steps
_SMALL = 30  # unknowns; a dense solve of so few costs less than setting more of them aside


def dgetrf(matrix: Array) -> tuple[Array, None, int]:
    """This swaps the same rows as LAPACK does, which for a chain's transpose is none."""
    return np.linalg.inv(matrix), None, 0


def dgetrs(
    inverse: Array, pivots: None, right: Array, transposed: bool = False
) -> tuple[Array, int]:
    return (inverse.T if transposed else inverse) @ right, 0


class SparseSystem:
    """What ``splu`` returns, for the matrix of a policy's chain.

    An unknown that appears in no other unknown's equation can be set aside, and found at the end by
    substitution. In a chain, such an unknown is a state that no other state leads to. Setting these
    aside frees others in turn, layer by layer, and only the core that is left needs a dense solve.
    """

    def __init__(self, matrix: Sparse, **_: Any) -> None:
        size = matrix.shape[0]
        on_diagonal = matrix.rows == matrix.indices
        self.diagonal = matrix.where(on_diagonal) @ np.ones(size)
        self.others = others = matrix.where(~on_diagonal)
        self.layers: list[Array] = []
        self.core = core = np.ones(size, bool)
        while core.sum() > _SMALL:
            layer = core.copy()
            layer[others.indices[core[others.rows]]] = False
            if not layer.any():
                break
            self.layers.append(layer)
            core[layer] = False
        if core.sum() > _LARGE:
            raise absent.error(f"Factorising a chain of {core.sum():,} states, which mixes slowly,")
        inner, position = matrix.where(core[matrix.rows]), core.cumsum() - 1
        listed = inner.data, (position[inner.rows], position[inner.indices])
        self.factors = dgetrf(Sparse(listed, (core.sum(), core.sum())).toarray().T)[0]

    def solve(self, right: Array, trans: str = "N") -> Array:
        transposed = trans == "T"
        others = self.others.transpose() if transposed else self.others
        order = [*self.layers, self.core]
        solution = np.zeros(len(right))
        for part in order if transposed else reversed(order):
            remainder = (right - others @ solution)[part]
            if part is self.core:
                solution[part], _ = dgetrs(self.factors, None, remainder, not transposed)
            else:
                solution[part] = remainder / self.diagonal[part]
        return solution
