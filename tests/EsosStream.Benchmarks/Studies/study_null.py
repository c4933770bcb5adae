"""`esos study null` in NumPy, as the reference for its speed: usage COMPONENTS LEVELS SYSTEMS REPLICATES.

Every multiplier is 1. There is no loop over replicates or systems, the draws are single precision or single bytes, and
the blocks fit the processor's cache. It prints the seconds that the work took, then the 90, 95 and 99% points.
"""
import sys
import time

import numpy as np

BLOCK = 4000


def tallies(rng, components, levels, systems, replicates):
    """Failures and exposure, each by component, level and replicate."""
    failures = np.empty((components, levels, replicates), np.float32)
    exposure = np.empty_like(failures)
    shape = (systems, replicates)
    alive = np.ones((components, *shape), bool)
    for level in range(levels):
        duration = rng.standard_exponential(shape, np.float32)
        exposure[:, level] = np.einsum("csr,sr->cr", alive, duration) if level else duration.sum(0)
        exposure[:, level] /= components - level
        rank = rng.integers(0, components - level, shape, np.int8)
        for component in range(components):
            fails = alive[component] & (rank == 0)
            rank -= alive[component].view(np.int8)
            alive[component] ^= fails
            failures[component, level] = fails.view(np.uint8).sum(0, np.uint16)
    return failures, exposure


def restricted_log_likelihood(failures, exposure):
    """Up to a constant, with the max-min form of pooling along the second axis."""
    rates = np.zeros_like(failures)
    for first in range(failures.shape[1]):
        means = failures[:, first:].cumsum(1) / exposure[:, first:].cumsum(1)
        np.fmax(rates[:, first:], np.fmin.accumulate(means[:, ::-1], 1)[:, ::-1], out=rates[:, first:])
    return (failures * np.log(np.where(failures > 0, rates, 1))).sum((0, 1))


def main(components, levels, systems, replicates):
    rng = np.random.Generator(np.random.SFC64(1))
    start = time.perf_counter()
    statistics = np.empty(replicates, np.float32)
    with np.errstate(invalid="ignore"):
        for first in range(0, replicates, BLOCK):
            own = tallies(rng, components, levels, systems, min(BLOCK, replicates - first))
            pooled = [table.sum(0, keepdims=True) for table in own]
            statistics[first:first + BLOCK] = 2 * (restricted_log_likelihood(*own) - restricted_log_likelihood(*pooled))
    quantiles = np.quantile(statistics, [0.9, 0.95, 0.99])
    print(time.perf_counter() - start, *quantiles)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
