import pytest
from scipy import stats

import policies
from policies import InputError
from tests.support import ROOT, build, exponential, fixed

PLAIN = {"shock_rate": 0, "cost_defective_wear": 0, "cost_defective_shock": 0}
NEVER = float("inf")


def test_a_certain_life_gives_an_exact_calendar():
    """The third inspection finds the defect, after half a year of its running cost."""
    policy = {"inspections": NEVER, "interval": 1, "replace_at": NEVER}
    scenario = build(
        "hybrid", policy, defect=fixed(2.5), delay=fixed(1), **PLAIN | {"cost_defective_wear": 4}
    )
    plan = policies.budget(scenario, years=4, assets=10, discount_rate=0.1, units_per_year=1)
    costs = [1, 1, 31, 1]
    for name in ("cost", "cost_low", "cost_high"):
        assert [getattr(year, name) for year in plan.years] == pytest.approx(costs)
    assert [(y.inspections, y.replacements, y.failures) for y in plan.years][1:3] == [
        (10, 0, 0),
        (10, 10, 0),
    ]
    assert plan.discounted_total == pytest.approx(sum(c / 1.1**n for n, c in enumerate(costs, 1)))


@pytest.mark.parametrize("assets", [40, 5000])
def test_the_band_of_random_failures_is_poisson(assets):
    policy = {"inspections": 0, "replace_at": NEVER}
    scenario = build("hybrid", policy, defect=exponential(24), delay=fixed(0), **PLAIN)
    plan = policies.budget(scenario, years=3, assets=assets, units_per_year=12)
    low, high = 5 * stats.poisson(assets / 2).ppf([0.05, 0.95])
    for year in plan.years:
        assert year.failures == pytest.approx(assets / 2, rel=0.04)
        assert year.cost_high - year.cost_low == pytest.approx(high - low, rel=0.2)


@pytest.mark.parametrize(
    "name", ["well-head", "water-pump", "inspector-teams", "duty-and-standby", "condition"]
)
def test_mixed_ages_cost_the_long_run_rate(name):
    scenario = policies.load(ROOT / "examples" / f"{name}.toml")
    exact = policies.evaluate(scenario)
    year = exact.cycle_length / 2
    plan = policies.budget(scenario, ages="mixed", discount_rate=0, units_per_year=year)
    assert plan.total == pytest.approx(10 * year * exact.cost_rate, abs=4 * plan.standard_error)
    assert plan.standard_error < 0.01 * plan.total
    inspections = sum(item.inspections for item in plan.years)
    assert inspections == pytest.approx(10 * year * exact.inspection_rate, rel=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": 0}, "years: must be a whole number from 1 to 50"),
        ({"discount_rate": 5}, "5% is 0.05"),
        ({"units_per_year": None}, "calendar time_unit"),
        ({"units_per_year": 1e9}, "too many to simulate"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        policies.budget(ROOT / "examples" / "water-pump.toml", **{"units_per_year": 1} | options)
