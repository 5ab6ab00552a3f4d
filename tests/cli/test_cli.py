import csv

import pytest

import policies
from tests.support import ROOT, build, strict_json

EXAMPLES = sorted((ROOT / "examples").glob("*.toml"))
WELL_HEAD = ROOT / "examples" / "well-head.toml"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_command_runs_on_every_example(wellkept, example, tmp_path):
    results, scenario = {}, policies.load(example)
    if scenario.policy is None:
        example = tmp_path / "planned.toml"
        example.write_text(scenario.with_policy(policies.optimize(scenario).policy).to_toml())
    for command in (["evaluate"], ["optimize"], ["simulate", "--cycles", 3000]):
        status, out, err = wellkept(*command, example, "--json")
        assert (status, err) == (0, "")
        results[command[0]] = strict_json(out)
        assert {"policy", "cost_rate", "mtbof"} <= set(results[command[0]])
        assert "Cost-rate" in wellkept(*command, example)[1]
    played = results["simulate"]
    assert played["cost_rate"] == pytest.approx(
        results["evaluate"]["cost_rate"], abs=4 * played["standard_error"]
    )
    assert wellkept("sweep", example, "--vary", "cost_failure=60")[1].count(" ok\n") == 1


def test_never_is_a_string_in_json(wellkept, tmp_path):
    (tmp_path / "s.toml").write_text(build("opportunistic", cost_failure=1).to_toml())
    best = strict_json(wellkept("optimize", tmp_path / "s.toml", "--json")[1])
    assert best["policy"]["inspect_by"] == "Infinity"


def test_sweep_writes_a_table(wellkept, tmp_path):
    wellkept("sweep", WELL_HEAD, "--vary", "cost_failure=2:10:17", "--out", tmp_path / "t.csv")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert len(rows) == 17
    assert float(rows[6]["cost_rate"]) == pytest.approx(1.362804)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["optimize", "absent.toml"], "cannot read absent.toml"),
        (["optimize", ROOT / "Makefile"], "not a valid TOML"),
        (["simulate", WELL_HEAD, "--cycles", -5], "cycles"),
        (["sweep", WELL_HEAD, "--vary", "cost_failure"], "LOW:HIGH:POINTS"),
        (["sweep", WELL_HEAD, "--vary", "cost_failure=1:2:99999999999"], "2,000 points"),
        (["sweep", WELL_HEAD, "--vary", "cost_failure=5", "--out", "no/t.csv"], "does not exist"),
    ],
)
def test_bad_input_exits_2_with_a_message(wellkept, arguments, message):
    status, out, err = wellkept(*arguments)
    assert (status, out) == (2, "")
    assert message in err
    assert "Traceback" not in err
