"""Exact bounds on counts."""

from scipy.special import betaincinv, gammainc, gammaincinv

ALPHA = 0.05


def poisson_bounds(count: int) -> tuple[float, float]:
    """Garwood's two-sided 95 % interval for the mean."""
    return float(gammaincinv(count, ALPHA / 2)) if count else 0.0, float(
        gammaincinv(count + 1, 1 - ALPHA / 2)
    )


def binomial_bounds(hits: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's two-sided 95 % interval for the share."""
    low = float(betaincinv(hits, trials - hits + 1, ALPHA / 2)) if hits else 0.0
    return low, float(betaincinv(hits + 1, trials - hits, 1 - ALPHA / 2)) if hits < trials else 1.0


def is_worse(count: int, expected: float, comparisons: int) -> bool:
    """By Bonferroni: with true rates, the chance of any flag among all comparisons is at most ALPHA."""
    return count > 0 and float(gammainc(count, expected)) < ALPHA / comparisons
