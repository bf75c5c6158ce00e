"""Classes of basket size: 1, 2, 3-4, 5-8 and so on, joined until each has enough baskets for a model of its own."""

import numpy as np

from coincide_extension._base.arrays import Integers, Lists, each_list
from coincide_extension._base.checks import require, require_same_length

LEAST_BASKETS = 1000


def size_classes(sizes: Integers, baskets: Integers) -> Integers:
    """The class of each size, from 0, where so many baskets have it. Sizes are 1 or more.

    Going up, a class with too few baskets joins the next. If the last is left with too few, it joins the one before.
    """
    bands = np.frexp(sizes - 1.0)[1]
    classes, number, gathered = np.zeros(64, np.int64), 0, 0.0
    for band, count in enumerate(np.bincount(bands, baskets)):
        classes[band], gathered = number, gathered + count
        if gathered >= LEAST_BASKETS:
            number, gathered = number + 1, 0.0
    return np.minimum(classes[bands], max(number - 1, 0))


def classify(sizes: Lists, baskets: Lists) -> Lists:
    """For each histogram of sizes, the list of its sizes with their classes."""
    classes = []
    for own, counts in each_list(sizes, baskets):
        require_same_length(own, counts)
        require(len(own) and own.min() > 0 and own.max() < 2**62, "sizes of 1 or more")
        classes.append(size_classes(own, counts))
    return sizes[0], [sizes[1], np.concatenate(classes)]
