"""{S, T} for any law of the time to a defect, by the renewal equation.

While the component is good, its inspection ages are a renewal process with gaps Z and renewal
measure U. Folding the survival function onto the phase s, r(s) = ∫ R_X(y + s) U(dy), gives the
expected number of clear inspections, and −r′(s) the weight of a defect that begins at phase s.

U is found on a lattice. Its atoms, at multiples of T, are kept apart from its continuous part,
which meets only cell averages: so the error is of second order in the step even where a law has
a step or an infinite density.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from policies.core.laws import TIE, Array, Fixed, Law, floats, time_since
from policies.core.progress import pulse
from policies.core.quadrature import decayed, discounted_survival

FINE = 800
"""Lattice steps to the shortest time scale, for a reported figure."""

_NODES_PER_STEP = 160
_TAIL_HAZARD = 23.0


@dataclass(frozen=True)
class Gap:
    """P(Z > t) is 1 up to `start`, then miss + (1 − miss)·exp(−rate·(t − start)) up to `end`.

    A "phase" is a time since the last inspection.
    """

    start: float
    end: float
    rate: float
    miss: float

    @property
    def forced(self) -> float:
        """P(Z = end)."""
        if self.start == self.end or self.rate == 0:
            return 1.0
        return self.miss + (1 - self.miss) * math.exp(-self.rate * (self.end - self.start))

    @property
    def usual(self) -> float:
        """The length of a gap that no default prolongs, roughly."""
        return min(self.end, self.start + 1 / self.rate) if self.rate else self.end

    @property
    def longest(self) -> float:
        """A length that Z exceeds with negligible probability."""
        return self.end if self.forced > 1e-11 else self.start + 25 / self.rate

    def reaches(self, phase: Array) -> Array:
        """P(Z ≥ phase), for phases up to `end`."""
        return self.miss + (1 - self.miss) * self._unvisited(phase)

    def limited_mean(self, t: ArrayLike) -> Array:
        """E[min(Z, t)]."""
        t = np.minimum(t, self.end)
        early = np.minimum(t, self.start)
        waited = early + decayed(self.rate, t - early)
        return self.miss * t + (1 - self.miss) * waited if self.miss else waited

    def fate(self, delay: Law, phase: Array) -> tuple[Array, Array]:
        """For a defect that begins at `phase`: E[min(H, Z − phase)], and P(found on a visit).

        Both count only the gaps that reach the phase.
        """
        opens, closes = time_since(phase, self.start), time_since(phase, self.end)
        exposed = (1 - self.miss) * self._unvisited(phase)
        exposed *= discounted_survival(delay, opens, closes, self.rate)
        unwatched = self.miss * delay.limited_mean(closes)
        unwatched += (1 - self.miss) * delay.limited_mean(opens)
        return unwatched + exposed, self.rate * exposed

    def _unvisited(self, phase: Array) -> Array:
        return floats(np.exp(-self.rate * np.maximum(phase - self.start, 0)))


def one_cycle(
    defect: Law, delay: Law, rate: float, miss: float, start: Array, end: Array, resolution: int
) -> Array:
    """Over one replacement cycle: a row for each of `CycleCounts`, a column for each policy."""
    life = (defect.horizon + delay.horizon) * 2
    rows: list[tuple[float, ...]] = []
    for s, t in zip(start.tolist(), end.tolist(), strict=True):
        if rate == 0 or miss == 1:
            s = t
        if s >= life:
            rows.append((defect.average + delay.average, 0.0, 0.0, 0.0, 0.0))
        else:
            gap = Gap(s, t if t < life else math.inf, rate, miss)
            rows.append(_cycle(defect, delay, gap, resolution))
    return np.vstack([floats(rows).T, np.ones(len(rows))])


def _cycle(defect: Law, delay: Law, gap: Gap, resolution: int) -> tuple[float, ...]:
    pulse()
    last = float(defect.landmarks(floats([_TAIL_HAZARD]))[-1])
    reach = min(gap.longest, last)
    phases = _phases(defect, gap, reach, resolution)
    folded = _fold(defect, gap, phases, last, resolution)
    if not isinstance(defect, Fixed):
        folded += defect.sf(phases)

    # E[min(H, Z − s)] falls, as s grows, at the rate P(a defect at s is found). Its differences
    # are therefore exact cell averages of that probability.
    lasting, _ = gap.fate(delay, phases)
    when_forced = gap.forced * delay.limited_mean(gap.end - phases) * math.isfinite(gap.end)
    density = -np.diff(folded) / np.diff(phases)
    defects = float(density @ np.diff(gap.limited_mean(phases)))
    found_forced = float(density @ -np.diff(when_forced))
    found_cheap = float(density @ -np.diff(lasting - when_forced))
    defective = float(-np.diff(folded) @ (lasting[1:] + lasting[:-1])) / 2
    at_end = float(folded[-1]) if reach == gap.end else 0.0
    clear, clear_forced = float(folded[0]) - 1, gap.forced * at_end

    if isinstance(defect, Fixed):
        # The chain of gaps that all run to T meets a fixed defect at one exact phase.
        whole = math.ceil(defect.value / gap.end * (1 - TIE)) - 1 if gap.end < last else 0
        chance = gap.forced**whole
        begun = whole * gap.end if whole else 0.0
        phase = floats([min(defect.value - begun, gap.end)])
        time, cheap = gap.fate(delay, phase)
        left = time_since(defect.value, begun + gap.end)
        defects += chance * float(gap.reaches(phase)[0])
        defective += chance * float(time[0])
        found_cheap += chance * float(cheap[0])
        found_forced += chance * gap.forced * float(delay.lasts(left))
        chain = whole if gap.forced == 1 else gap.forced * (1 - chance) / (1 - gap.forced)
        clear += 1 + chain
        clear_forced += chain

    windowed = gap.start < gap.end
    return (
        defect.average + defective / defects,
        max(clear - clear_forced, 0) * windowed,
        clear_forced,
        max(found_cheap, 0) / defects * windowed,
        found_forced / defects,
    )


def _phases(defect: Law, gap: Gap, reach: float, resolution: int) -> Array:
    """Cell edges over the phase, dense wherever the defect law or the gap law changes quickly."""
    even = np.linspace(0, 1, resolution + 1)
    parts = [reach * even, min(gap.start, reach) * even]
    if gap.start < gap.end:
        parts.append(gap.start - 3 * np.log(even[1:]) / gap.rate)
    if not isinstance(defect, Fixed):
        parts.append(defect.landmarks(_TAIL_HAZARD * even[1:] ** 4))
    edges = np.unique(np.concatenate(parts))
    # A cell too narrow for its averages to survive subtraction is merged with its neighbour.
    tiny = 1e-7 * min(reach, defect.average)
    edges = edges[(np.diff(edges, prepend=-np.inf) > tiny) & (edges < reach - tiny)]
    return np.append(edges, reach)


def _fold(defect: Law, gap: Gap, phases: Array, last: float, resolution: int) -> Array:
    """r(s) without the first gap; for a fixed defect, without any atom of U."""
    if gap.start >= last:
        return np.zeros_like(phases)
    fixed = isinstance(defect, Fixed)

    # Where R_X is smooth over several gaps, U acts as the even density 1/E[Z]. The lattice then
    # need only cover a head, which fades out smoothly into that tail.
    width = 1.4 * (gap.end if gap.miss else gap.usual)
    knots = defect.knots
    sharp = knots[1:][np.diff(knots) < 2 * width]
    middle = max(phases[-1], last if fixed else float(sharp.max(initial=0))) + 4.2 * width
    extent = min(last, middle + 4.2 * width)

    spread = last if fixed else float(np.diff(defect.landmarks(floats([0.1, 4.0])))[0])
    step = max(min(gap.usual, spread), extent / _NODES_PER_STEP) / resolution
    per_gap = math.ceil(gap.end / step) if step < gap.end <= extent else 0
    if per_gap:
        step = gap.end / per_gap
    count = math.ceil(extent / step) + 2
    ages = step * np.arange(count + 1)

    inspections = _renewals(gap, ages)
    atoms = np.zeros(count)
    if per_gap:
        atoms[::per_gap] = gap.forced ** np.arange(len(atoms[::per_gap]))
    atoms[0] = 1
    inspections -= atoms
    atoms[0] = 0
    cells = (inspections[1:] + inspections[:-1]) / 2
    cells[0] += inspections[0] / 2

    head = np.ones(2 * count + 1)
    if extent < last:
        head = special.erfc((step / 2 * np.arange(2 * count + 1) - middle) / width) / 2
    averages = np.diff(defect.limited_mean(ages)) / step * head[1::2]
    size = fft.next_fast_len(count + math.ceil(phases[-1] / step) + 2, real=True)
    spectrum = fft.rfft(averages, size) * fft.rfft(cells, size).conj()
    if per_gap and not fixed:
        points = defect.sf(ages[:-1]) * head[:-1:2]
        spectrum += fft.rfft(points, size) * fft.rfft(atoms, size).conj()
    folded = np.interp(phases, ages[:-1], fft.irfft(spectrum, size)[:count])
    if extent < last:
        folded += (defect.average - step * averages.sum()) / gap.limited_mean(math.inf)
    return floats(folded)


def _renewals(gap: Gap, ages: Array) -> Array:
    """U on the lattice, with the mass of Z shared between neighbours so as to keep its mean."""
    survival = np.diff(gap.limited_mean(ages)) / ages[1]
    count = len(survival)
    mass = -np.diff(survival, prepend=1.0)
    # Damping the series keeps the FFT's wrap-around below 1e-11.
    size = fft.next_fast_len(3 * count, real=True)
    damping = np.exp(-25.0 / size * np.arange(count))
    return floats(fft.irfft(1 / (1 - fft.rfft(mass * damping, size)), size)[:count] / damping)
