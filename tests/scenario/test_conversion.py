import pytest

import policies
from policies import InputError
from policies.models.guides import GUIDES
from policies.scenario import preset
from policies.scenario.conversion import in_time_unit
from tests.plant_assets import plant


@pytest.mark.parametrize("model", GUIDES)
def test_another_time_unit_is_the_same_problem(model):
    years = policies.load(preset(model).to_dict() | {"time_unit": "year"})
    years = years.with_policy(years.policy or policies.optimize(years).policy)
    months = in_time_unit(years.to_dict(), "month")
    assert 12 * policies.evaluate(months).cost_rate == pytest.approx(
        policies.evaluate(years).cost_rate, rel=1e-4
    )


def test_limits_and_the_options_of_a_comparison_are_converted():
    data = plant(
        "gearbox", "hybrid", bounds={"interval": [3, 6]}, targets={"max_gap": 24}
    ).to_dict()
    data["compare"] = {"extra": {"opportunity_rate": 0.5}, "ranges": {"defect.scale": [96, 144]}}
    years = policies.load(in_time_unit(data, "year"))
    assert (years.bounds["interval"], years.targets.max_gap) == ((0.25, 0.5), 2)
    assert years.compare.to_dict() == {
        "extra": {"opportunity_rate": 6},
        "ranges": {"defect.scale": [8, 12]},
    }
    with pytest.raises(InputError, match="how many cycles make a year"):
        in_time_unit(data, "cycle")
