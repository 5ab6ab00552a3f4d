import math

import numpy as np
import pytest

import policies
from tests.plant_assets import monitored, plant
from tests.support import ROOT, strict_json


@pytest.mark.parametrize(
    ("name", "horizon", "cost"),
    [
        ("gearbox", 150, 95_300),
        ("valve", 120, 8756),
        ("valve", 240, 19_900),
        ("well-head", 5, 6.238),
        ("well-head", 10, 13.05),
    ],
)
def test_the_cost_until_retirement(name, horizon, cost):
    advice = policies.advise(plant(name, "adaptive"), age=0, retire_in=horizon)
    assert advice.expected_cost == pytest.approx(cost, rel=3e-3)


def test_the_chance_of_a_defect_matches_sampled_lives():
    scenario, rng = plant("valve", "adaptive"), np.random.default_rng(0)
    onset = scenario.parameters.defect.sample(rng, 400_000)
    failure = onset + scenario.parameters.delay.sample(rng, 400_000)
    sampled = np.mean(onset[(onset > 40) & (failure > 60)] <= 60)
    advice = policies.advise(scenario, age=60, last_good=40)
    assert advice.chance_defective == pytest.approx(sampled, abs=0.003)


@pytest.mark.parametrize(
    ("age", "last_good", "action"), [(5, 0, "skip"), (20, 0, "inspect"), (85, 70, "replace")]
)
def test_what_a_nearby_crew_does_with_the_valve(age, last_good, action):
    assert (
        policies.advise(plant("valve", "adaptive"), age=age, last_good=last_good).on_visit == action
    )


def test_an_old_part_is_left_alone_just_before_retirement():
    old = {"scenario": plant("gearbox", "adaptive"), "age": 135, "last_good": 135}
    assert policies.advise(**old).next_action != "none"
    last = policies.advise(**old, retire_in=1.5)
    assert (last.next_action, last.next_age) == ("none", math.inf)


def test_a_fixed_shape_gives_its_own_next_step():
    plan = {"inspections": 3, "interval": 10, "replace_at": 45}
    scenario = plant("valve", "hybrid").with_policy(plan)
    steps = [policies.advise(scenario, age=age + 1, last_good=age) for age in (20, 30)]
    assert [(s.next_action, s.next_age) for s in steps] == [("inspect", 30), ("replace", 45)]


@pytest.mark.parametrize(
    ("scenario", "state", "message"),
    [
        (plant("valve", "adaptive"), {"age": 3, "last_good": 4}, "last_good: 4 is later"),
        (plant("valve", "adaptive"), {"age": math.nan}, "age: must be a time"),
        (plant("valve", "hybrid"), {"age": 3, "retire_in": 9}, "needs model 'adaptive'"),
        (monitored("slow drift"), {"age": 3}, "no such advice"),
    ],
)
def test_refusals(scenario, state, message):
    with pytest.raises(policies.InputError, match=message):
        policies.advise(scenario, **state)


def test_the_command(wellkept):
    arguments = ["advise", ROOT / "examples" / "gearbox.toml", "--age", 40, "--last-good", 38]
    assert "Send a crew to inspect it in 6 months" in wellkept(*arguments)[1]
    found = strict_json(wellkept(*arguments, "--retire-in", 60, "--json")[1])
    assert found["next_action"] == "inspect"
    assert found["expected_cost"] > 0
