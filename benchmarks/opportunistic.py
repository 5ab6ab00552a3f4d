"""{S, T} beside the integrals of alotaibi-2023, section 3.1, under nested adaptive quadrature."""

from math import exp

from scipy.integrate import dblquad, quad
from scipy.optimize import minimize

import policies
from benchmarks.timing import ratio, report, seconds
from policies.scenario import preset


def nested(start: float, end: float) -> float:
    """The base case's cost-rate, with the paper's integrals over x, h and z."""

    def both(h: float, x: float) -> float:
        return 0.5 * exp(-0.5 * x - h)

    def aged(h: float, x: float) -> float:
        return (x + h) * both(h, x)

    def failing(integrand, z: float) -> float:
        early = dblquad(integrand, 0, start, lambda x: start - x, lambda x: z - x)[0]
        return early + dblquad(integrand, start, z, 0, lambda x: z - x)[0]

    def defective(z: float) -> float:
        return quad(lambda x: both(z - x, x), 0, z)[0]

    def cost(z: float, price: float) -> float:
        return 5 * failing(both, z) + (1 + price) * defective(z) + price * exp(-0.5 * z)

    def length(z: float) -> float:
        return failing(aged, z) + z * (defective(z) + exp(-0.5 * z))

    total = 5 * dblquad(both, 0, start, 0, lambda x: start - x)[0]
    total += quad(lambda z: cost(z, 0.2) * exp(start - z), start, end)[0]
    time = dblquad(aged, 0, start, 0, lambda x: start - x)[0]
    time += quad(lambda z: length(z) * exp(start - z), start, end)[0]
    return (total + exp(start - end) * cost(end, 0.5)) / (time + exp(start - end) * length(end))


def unit_of_time() -> float:
    """The seconds that one nested evaluation takes, in which other speeds are stated."""
    return seconds(lambda: nested(0.316, 2.004), 9)


def nested_optimum() -> float:
    """A single local descent from a good guess, which flatters this side."""
    options = {"xatol": 1e-3, "fatol": 1e-7}
    return minimize(lambda x: nested(*x), [0.5, 1.5], method="Nelder-Mead", options=options).fun


def main() -> None:
    base = preset("opportunistic").with_policy({"window_start": 0.316, "inspect_by": 2.004})
    gap = policies.evaluate(base).cost_rate / nested(0.316, 2.004) - 1
    report("Relative difference between the two evaluators", f"{abs(gap):.1e}", abs(gap) < 1e-6)
    ours = seconds(lambda: policies.evaluate(base), 200)
    ratio("Evaluation", ours, unit_of_time(), 50)
    ours = seconds(lambda: policies.optimize(base), 30)
    ratio("Optimisation", ours, seconds(nested_optimum, 3), 50)
