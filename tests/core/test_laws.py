import math

import numpy as np
import pytest
from scipy import integrate, stats

from policies.core.laws import LAWS, Exponential, Gamma, Lognormal, Weibull, with_mean


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Exponential(mean=3), stats.expon(scale=3)),
        (Weibull(scale=3, shape=0.5), stats.weibull_min(0.5, scale=3)),
        (Weibull(scale=3, shape=20), stats.weibull_min(20, scale=3)),
        (Gamma(scale=2, shape=0.7), stats.gamma(0.7, scale=2)),
        (Lognormal(median=3, sigma=0.4), stats.lognorm(0.4, scale=3)),
    ],
)
def test_laws_match_scipy(ours, theirs):
    t = theirs.ppf([1e-6, 0.1, 0.5, 0.99])
    for name in ("sf", "cdf", "pdf"):
        assert getattr(ours, name)(t) == pytest.approx(getattr(theirs, name)(t), rel=1e-10)
    assert ours.average == pytest.approx(theirs.mean())
    assert ours.quantile(0.1) == pytest.approx(t[1])


@pytest.mark.parametrize("name", LAWS)
def test_limited_mean_samples_and_limits(name):
    law = with_mean(name, 4.0)
    assert law.limited_mean(3.0) == pytest.approx(integrate.quad(law.sf, 0, 3)[0])
    assert law.limited_mean([0, math.inf]) == pytest.approx([0, 4])
    assert law.sf([0, math.inf]).tolist() == [1, 0]
    draws = law.sample(np.random.default_rng(0), 100_000)
    assert draws.mean() == pytest.approx(4, rel=0.015)
    assert (draws > 3).mean() == pytest.approx(law.sf(3.0), abs=0.007)
