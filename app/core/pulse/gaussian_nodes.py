"""A few weighted points that stand for many in the Gaussian fit's sums of squares.

Over a short stretch of a cycle, a wave that is not narrow is a polynomial to about ten digits. The
squared error of any polynomial is then that of its weighted values at the stretch's Gauss nodes,
plus a rest that no parameter changes: the part of the cycle that no such polynomial follows.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..model.arrays import Floats


@lru_cache(maxsize=8)
def gauss_nodes(points: int, count: int) -> tuple[Floats, Floats]:
    """The positions of `count` nodes among 1..points, and a basis of shape (points, count).

    `values @ basis` are the weighted values at the nodes, so the basis's column sums are the
    weights. Its columns are orthonormal polynomials, each of which is 0 at all nodes but its own.
    """
    middle, degrees = (points + 1) / 2, np.arange(count)
    offsets = np.arange(1, points + 1) - middle
    # The recurrence of the polynomials that are orthonormal on equally spaced points (Gram's).
    links = degrees * np.sqrt((points**2 - degrees**2) / np.abs(16 * degrees**2 - 4))
    rows = [np.zeros(points), np.full(points, points**-0.5)]
    for before, link in pairwise(links):
        rows.append((offsets * rows[-1] - before * rows[-2]) / link)
    nodes, turn = np.linalg.eigh(np.diag(links[1:], -1))
    return middle + nodes, np.einsum("kp,kn->pn", rows[1:], turn)  # `@` may round by its threads
