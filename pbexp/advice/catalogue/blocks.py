"""Split a category that is too large for one model into blocks.

Leaving one item's price out of another's model biases it only if the two prices moved together. So a block is items
whose prices did, which also keeps a line of flavours in one place.
"""

import numpy as np
from scipy import sparse

from pbexp.advice.catalogue.cells import Grouping, ratio
from pbexp.common.arrays import Floats, Ints
from pbexp.sales.sales import Sales

BLOCK = 40  # items: beyond this a model's time grows much faster than their number
STEPS = 12  # of the power method; the direction need not be exact


def price_paths(sales: Sales) -> sparse.csr_array:
    """Item × period: log prices less their mean, scaled to length 1, so that products of rows are correlations."""
    changes = Grouping.by(sales.item, sales.store).centred(np.log(sales.price))
    paths = sparse.csr_array((changes, (sales.item, sales.period)), (len(sales.items), len(sales.calendar)))
    lengths = np.sqrt(paths.power(2).sum(axis=1))
    return sparse.csr_array(sparse.diags_array(ratio(np.ones(len(lengths)), lengths)) @ paths)


def split(items: Ints, paths: sparse.csr_array, most: int = BLOCK) -> list[Ints]:
    """Cut in two across the paths' first principal direction, again and again (Boley's divisive partitioning).

    Up to `most` items are left whole.
    """
    if len(items) <= most:
        return [np.sort(items)]
    scores = _first_component(paths[items])
    order = np.argsort(scores, kind="stable")

    # Of the cuts that need no further block, take that at the widest gap, which parts no two items of one line.
    blocks = -(-len(items) // BLOCK)
    cuts = np.arange(len(items) - (blocks - blocks // 2) * BLOCK, blocks // 2 * BLOCK + 1)
    cuts = cuts[(cuts >= min(len(items) // 3, cuts[-1])) & (cuts <= max(2 * len(items) // 3, cuts[0]))]
    cut = cuts[np.diff(scores[order])[cuts - 1].argmax()]
    return [*split(items[order[:cut]], paths), *split(items[order[cut:]], paths)]


def _first_component(paths: sparse.csr_array) -> Floats:
    direction = np.sqrt(paths.power(2).sum(axis=0))  # a start that does not depend on the order of the items
    for _ in range(STEPS):
        scores = paths @ direction
        scores -= scores.mean()
        direction = paths.T @ scores
        direction /= np.linalg.norm(direction) or 1
    return np.asarray(scores)
