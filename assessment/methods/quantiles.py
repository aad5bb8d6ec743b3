"""Quantiles for 95% intervals. scipy is imported on first use, since some commands need none of them."""

CONFIDENCE = 0.95
ALPHA = round(1 - CONFIDENCE, 10)
TAILS = (0.025, 0.975)
# A plan aims to show a true change this often.
POWER = 0.8
# Standard normal deviates, for a two-sided test at ALPHA and for that power.
Z_95, Z_POWER = 1.959964, 0.841621


def beta_quantile(a: float, b: float, probability: float) -> float:
    from scipy.special import betaincinv

    return float(betaincinv(a, b, probability))


def gamma_quantile(shape: float, probability: float) -> float:
    from scipy.special import gammaincinv

    return float(gammaincinv(shape, probability))


def t_critical(freedom: float, tails: int = 2) -> float:
    """Student's t at the 5% level."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 1 - ALPHA / tails))
