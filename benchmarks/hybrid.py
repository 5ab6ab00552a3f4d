"""{K, Δ, T}, and classical age replacement beside other libraries where they are installed."""

from collections.abc import Callable

import policies
from benchmarks.timing import pretty, ratio, report, seconds
from policies.scenario import preset

SCALE, SHAPE, PLANNED, FAILURE = 1000, 2.5, 1, 5


def ours() -> float:
    """From a plain mapping, so that validation is timed too."""
    parameters = {
        "defect": {"distribution": "weibull", "scale": SCALE, "shape": SHAPE},
        "delay": {"distribution": "fixed", "value": 0},
        "cost_inspection": 1,
        "cost_preventive": PLANNED,
        "cost_failure": FAILURE,
    }
    return policies.optimize({"model": "hybrid", "parameters": parameters}).policy.replace_at


def relife() -> float:
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    policy = AgeReplacementPolicy(Weibull(SHAPE, 1 / SCALE))
    return float(policy.compute_optimal_ar(cf=FAILURE, cp=PLANNED))


def repyability() -> float:
    from repyability import NonRepairable
    from surpyval import Weibull

    life = Weibull.from_params([SCALE, SHAPE])
    part = NonRepairable(life, planned_cost=PLANNED, unplanned_cost=FAILURE)
    return float(part.find_optimal_replacement())


def reliability() -> float:
    from reliability.Repairable_systems import optimal_replacement_time

    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return float(optimal_replacement_time(PLANNED, FAILURE, SCALE, SHAPE, **quiet).ORT)


def beside(rival: Callable[[], float]) -> None:
    """Time one other library, if it is there in a version with this interface."""
    try:
        age = rival()
    except (ImportError, TypeError, AttributeError) as error:
        report(f"Beside {rival.__name__}", f"skipped: {error}")
        return
    ratio(
        f"Beside {rival.__name__}, which gives {age:.3f}", seconds(ours, 50), seconds(rival, 15), 1
    )


def main() -> None:
    base = preset("hybrid")
    report(
        "Optimum of the base case (guide: 0.3 s)", pretty(seconds(lambda: policies.optimize(base)))
    )
    for count in (8, 80):
        plan = base.with_policy({"inspections": count, "interval": 3 / count, "replace_at": 3.25})
        fixed = policies.load(base.to_dict() | {"bounds": {"inspections": [count, count]}})
        costing = seconds(lambda plan=plan: policies.evaluate(plan), 50)
        search = seconds(lambda fixed=fixed: policies.optimize(fixed))
        report(f"{count} inspections: evaluation, optimum", f"{pretty(costing)}, {pretty(search)}")
    report(f"Age replacement, which gives {ours():.3f}", pretty(seconds(ours, 50)))
    for rival in (relife, repyability, reliability):
        beside(rival)
