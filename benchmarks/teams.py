"""Inspector teams, beside the integrals of lima-2025 under nested adaptive quadrature."""

import statistics
from itertools import pairwise
from math import exp, prod

import numpy as np
from scipy.integrate import dblquad, quad

import policies
from benchmarks.timing import pretty, ratio, report, seconds
from policies.scenario import Scenario, preset


def density(x: float) -> float:
    """Of the time to a defect in the paper's base case."""
    parts = ((0.1, 3, 2.5), (0.9, 18, 5))
    return sum(q * b / a * (x / a) ** (b - 1) * exp(-((x / a) ** b)) for q, a, b in parts)


def nested(scenario: Scenario) -> float:
    """The cost-rate, with one integral for each interval of onset and each way to end."""
    plan, named = scenario.policy, {team.name: team for team in scenario.parameters.teams}
    crew, ages = [named[name] for name in plan.teams], [0, *plan.times, plan.replace_at]
    spans, cost, length = list(pairwise(ages)), 0.0, 0.0

    def joint(h: float, x: float) -> float:
        return density(x) * 0.5 * exp(-0.5 * h)

    for i, (low, high) in enumerate(spans):
        clear = prod(1 - team.false_positive for team in crew[:i])
        for j, (start, end) in enumerate(spans[i:], i):
            weight = clear * prod(team.false_negative for team in crew[i:j])
            paid = sum(team.cost_inspection for team in crew[:j])
            limits = low, high, lambda x, t=start: max(t - x, 0), lambda x, t=end: t - x
            cost += weight * (10 + paid) * dblquad(joint, *limits)[0]
            length += weight * dblquad(lambda h, x: (x + h) * joint(h, x), *limits)[0]
            alive = quad(lambda x, t=end: density(x) * exp(-0.5 * (t - x)), low, high)[0]
            stops = weight * alive * (1 - crew[j].false_negative if j < len(crew) else 1)
            cost += stops * (1 + sum(team.cost_inspection for team in crew[: j + 1]))
            length += stops * end
        good = clear * quad(density, high, np.inf)[0]
        stops = good * (crew[i].false_positive if i < len(crew) else 1)
        cost += stops * (1 + sum(team.cost_inspection for team in crew[: i + 1]))
        length += stops * high
    return cost / length


def with_teams(base: Scenario, count: int) -> Scenario:
    """Teams from cheap and careless to dear and careful, each with a cost of hiring."""
    teams = [
        {
            "name": str(number),
            "false_positive": 0.2 - 0.18 * skill,
            "false_negative": 0.3 - 0.27 * skill,
            "cost_inspection": 0.01 + 0.08 * skill**2,
            "cost_hire": 0.01,
        }
        for number, skill in enumerate(np.linspace(0, 1, count).tolist())
    ]
    return policies.load(
        {"model": "teams", "parameters": base.parameters.to_dict() | {"teams": teams}}
    )


def main() -> None:
    base = preset("teams")
    gap = abs(policies.evaluate(base).cost_rate / nested(base) - 1)
    report("Relative difference between the two evaluators", f"{gap:.1e}", gap < 1e-6)
    slow = seconds(lambda: nested(base))
    ratio("Evaluation", seconds(lambda: policies.evaluate(base), 200), slow, 50)
    ours = seconds(lambda: policies.optimize(base))
    text = f"{pretty(ours)}, or {ours / slow:.1f} nested evaluations (target 40)"
    report("Default optimisation", text, ours <= 40 * slow)

    for count in (7, 70):
        times = np.linspace(0, 13, count + 1)[1:].tolist()
        plan = base.with_policy({"times": times, "teams": ["Team 1"] * count, "replace_at": 13.44})
        fixed = policies.load(base.to_dict() | {"bounds": {"inspections": [count, count]}})
        costing = seconds(lambda plan=plan: policies.evaluate(plan), 50)
        search = seconds(lambda fixed=fixed: policies.optimize(fixed), 3)
        report(f"{count} inspections: evaluation, optimum", f"{pretty(costing)}, {pretty(search)}")
    for count in range(2, 7):
        case = with_teams(base, count)
        report(
            f"Optimum with {count} teams", pretty(seconds(lambda c=case: policies.optimize(c), 3))
        )

    best, costs = policies.optimize(base).cost_rate, []

    def anneal() -> None:
        costs.append(policies.optimize(base, method="annealing", seed=len(costs)).cost_rate)

    typical = statistics.median(seconds(anneal, 1) for _ in range(10))
    excess = [f"{100 * (f(costs) / best - 1):.2f}%" for f in (min, statistics.median, max)]
    report("Annealing over ten seeds, above the default: least, median, most", ", ".join(excess))
    report("Annealing: median time", pretty(typical))
