"""Give each unit one place, at the least cost, where all places but the last have a budget.

The linear relaxation prices the budgets. At those prices most units have one clearly best place, and no plan that
moves one of them can gain more than the gap that is left. A few exchanges fill what rounding leaves of each budget. If
the gap is still too wide, HiGHS branches on the units that are most in doubt, and then on all that it does not rule
out. Units that are alike are counted together.
"""

from dataclasses import dataclass
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from overhaul._core import Array, Numbers

_SLACK = 1 + 1e-12  # so that three times 0.1 fits in 0.3
_SCALE = 1e5  # of the total cost, as HiGHS sees it: its tolerances are absolute
_SMALL = 600  # with no more options in doubt, the search tries for the very best
_MOVES = 30  # that an exchange chooses from, each way
_NODES = 2000  # but for no longer than this


def _pairs(costs: Array, usage: Array) -> tuple[NDArray[np.intp], Array, Array]:
    """Each choice of up to two of the cheapest moves, with -1 for none, and its cost and usage."""
    cheapest = np.argsort(costs)[:_MOVES]
    cheapest = np.append([-1, -1], cheapest[costs[cheapest] < np.inf])
    pairs = cheapest[np.column_stack(np.triu_indices(cheapest.size, 1))]
    return pairs, np.append(costs, 0)[pairs].sum(axis=1), np.append(usage, 0)[pairs].sum(axis=1)


@dataclass
class _Problem:
    """Kinds of units by places. A plan holds how many of each kind go to each place."""

    costs: Array
    usage: Array
    counts: Array
    budgets: Array
    deadline: float

    def __post_init__(self) -> None:
        fits = self.usage[:, None] <= self.budgets
        self.options = np.column_stack([fits & (self.costs[:, :-1] < self.costs[:, -1:]), np.ones(len(fits), bool)])
        self.plan = np.zeros(self.costs.shape)
        self.plan[:, -1] = self.counts
        self.total, self.bound = self.cost(self.plan), 0.0

    def cost(self, plan: Array) -> float:
        return float((plan * self.costs).sum())

    def used(self, plan: Array) -> Numbers:
        return self.usage @ plan[:, :-1]

    def seconds(self) -> float:
        return min(max(self.deadline - monotonic(), 0.0), 1e9)

    def offer(self, plan: Array) -> None:
        """Keep the plan if it is the best so far. What rounding has put over a budget is put off."""
        for place in np.flatnonzero(self.used(plan) > self.budgets):
            while self.usage @ plan[:, place] > self.budgets[place]:
                inside = np.flatnonzero(plan[:, place] * self.usage)
                kind = inside[np.argmin(self.costs[inside, -1] - self.costs[inside, place])]
                plan[kind, place] -= 1
        plan[:, -1] = self.counts - plan[:, :-1].sum(axis=1)
        if self.cost(plan) < self.total:
            self.plan, self.total = plan, self.cost(plan)

    def excess_at(self, prices: Array) -> Numbers:
        """What each option costs over its kind's best, if budgets can be bought at these prices. That gives a bound."""
        priced = np.where(self.options, self.costs + np.outer(self.usage, np.append(prices, 0)), np.inf)
        least = priced.min(axis=1)
        self.priced_bound = float(self.counts @ least - prices @ self.budgets)
        self.bound = max(self.bound, self.priced_bound)
        return priced - least[:, None]

    def rows(self, options: NDArray[np.bool_], unit: float) -> tuple[Any, Array, Any]:
        """For the options with a budget: their places, what they save, and the matrix of both kinds of limit."""
        kinds, places = np.nonzero(options[:, :-1])
        columns, (present, rows) = np.arange(kinds.size), np.unique(kinds, return_inverse=True)
        matrix = sparse.csc_matrix(
            (
                np.append(self.usage[kinds] / unit, np.ones(kinds.size)),
                (np.append(places, self.budgets.size + rows), np.tile(columns, 2)),
            ),
            shape=(self.budgets.size + present.size, kinds.size),
        )
        return (kinds, places, present), self.costs[kinds, places] - self.costs[kinds, -1], matrix

    def relax(self) -> Numbers:
        """Solve without whole numbers, and return the prices of the budgets, or None if time runs out."""
        unit = self.usage.max()
        (kinds, places, present), gains, matrix = self.rows(self.options, unit)
        money = np.abs(gains).mean()
        limits = np.append(self.budgets / unit, self.counts[present])
        options = {"time_limit": self.seconds()}
        found = optimize.linprog(gains / money, matrix, limits, method="highs-ipm", options=options)  # simplex stalls
        if found.status:
            return None
        plan = np.zeros(self.costs.shape)
        plan[kinds, places] = np.floor(found.x + 1e-7)
        self.offer(plan)
        return np.maximum(-found.ineqlin.marginals[: self.budgets.size], 0) * (money / unit)

    def fill_greedily(self) -> None:
        plan, room, left = np.zeros(self.costs.shape), self.budgets.tolist(), self.counts.tolist()
        (kinds, places, _), gains, _ = self.rows(self.options, 1)
        order, usage = np.argsort(gains / np.maximum(self.usage[kinds], 1e-300 + 1e-12 * self.usage.max())), self.usage
        for kind, place in zip(kinds[order].tolist(), places[order].tolist(), strict=True):
            if left[kind] and usage[kind] <= room[place]:
                plan[kind, place] = taken = min(left[kind], room[place] // usage[kind]) if usage[kind] else left[kind]
                left[kind], room[place] = left[kind] - taken, room[place] - taken * usage[kind]
        self.offer(plan)

    def exchange(self, prices: Array, excess: Array) -> None:
        """Fill the budgets, the dearest first, by trading up to two units each way with the places that are left."""
        plan, left = self.plan.copy(), np.ones(self.costs.shape[1], bool)
        kinds = np.arange(len(plan))
        waiting = plan[:, -1] * (excess[:, -1] > 1e-9 * self.costs[:, -1])
        plan[:, -1] -= waiting
        plan[kinds, excess.argmin(axis=1)] += waiting  # what rounding put off goes back, over the budgets
        for place in np.argsort(-prices):
            left[place] = False
            others = np.flatnonzero(left)
            sources = others[plan[:, others].argmax(axis=1)]
            targets = others[excess[:, others].argmin(axis=1)]
            entering = np.where(
                plan[kinds, sources] > 0, excess[:, place] - excess[kinds, sources].clip(max=1e300), np.inf
            )
            leaving = np.where(plan[:, place] > 0, excess[kinds, targets] - excess[:, place].clip(max=1e300), np.inf)
            (come, come_cost, taken), (go, go_cost, freed) = (
                _pairs(costs, self.usage) for costs in (entering, leaving)
            )
            room = (self.budgets[place] - self.usage @ plan[:, place] - taken)[:, None] + freed
            waste = np.where(room >= 0, come_cost[:, None] + go_cost + prices[place] * room, np.inf)
            i, j = np.unravel_index(waste.argmin(), waste.shape)
            for moved, others, sign in (come[i], sources, 1), (go[j], targets, -1):
                moved = moved[moved >= 0]
                plan[moved, place] += sign
                plan[moved, others[moved]] -= sign
        self.offer(plan)

    def branch(self, options: NDArray[np.bool_], gap: float, nodes: int | None) -> float:
        """Search among these options, and return a lower bound for the plans that keep to them."""
        is_settled = options.sum(axis=1) == 1
        plan = options * (self.counts * is_settled)[:, None]
        unit, money = self.usage.max(), self.total / _SCALE
        (kinds, places, present), gains, matrix = self.rows(options & ~is_settled[:, None], unit)
        if not kinds.size:
            feasible = (self.used(plan) <= self.budgets).all()
            self.offer(plan)
            return self.total if feasible else np.inf
        # A last variable is held at 1. It carries the cost of all the rest, so that the gap is a share of the total.
        rest = self.cost(plan) + self.counts[~is_settled] @ self.costs[~is_settled, -1]
        least = np.append(np.full(self.budgets.size, -np.inf), self.counts[present] * ~options[present, -1])
        most = np.append((self.budgets - self.used(plan)) / unit, self.counts[present])
        found = optimize.milp(
            np.append(gains, rest) / money,
            integrality=np.ones(kinds.size + 1),
            bounds=optimize.Bounds(np.append(np.zeros(kinds.size), 1), np.append(self.counts[kinds], 1)),
            constraints=(sparse.hstack([matrix, sparse.csc_matrix((len(most), 1))], "csc"), least, most),
            options={"mip_rel_gap": gap, "time_limit": self.seconds(), "node_limit": nodes},
        )
        if found.x is None:
            return np.inf if found.status == 2 else 0.0
        plan[kinds, places] = np.round(found.x[:-1])
        self.offer(plan)
        return float(found.mip_dual_bound * money)

    def solve(self, gap: float) -> None:
        excess = self.excess_at(np.zeros(self.budgets.size))
        wished = np.zeros(self.costs.shape)
        wished[np.arange(len(excess)), excess.argmin(axis=1)] = self.counts
        if (self.used(wished) <= self.budgets).all():
            self.offer(wished)
            self.bound = self.total
            return
        if not self.seconds() or (prices := self.relax()) is None:
            self.fill_greedily()
            return
        excess = self.excess_at(prices)
        if self.total - self.bound > 1e-10 * self.total:
            self.exchange(prices, excess)
        second = np.partition(excess, 1, axis=1)[:, 1]
        in_doubt = second <= np.sort(second)[min(15 * self.budgets.size, len(second) - 1)]
        if self.total - self.bound > gap * self.total and self.seconds():
            near = excess <= 4 * second[in_doubt & (second < np.inf)].max(initial=0)
            near[:, -1] = True
            self.branch(np.where(in_doubt[:, None], near & self.options, excess == 0), gap / 2, _NODES)
        for aim, nodes in (1e-10, _NODES), (gap, None):
            possible = excess <= (self.total - self.priced_bound) * (1 + 1e-9)
            is_small = possible[possible.sum(axis=1) > 1].sum() <= _SMALL
            if self.total - self.bound > aim * self.total and self.seconds() and (is_small or nodes is None):
                self.bound = max(self.bound, min(self.branch(possible, aim, nodes), self.total))


def _usable(budgets: Array, usage: Array) -> Numbers:
    """As much of each budget as whole units can take, which tightens the relaxation."""
    budgets, sizes = np.minimum(budgets, usage.sum()) * _SLACK, np.unique(usage[usage > 0])
    if sizes.size == 1:
        return np.floor(budgets / sizes[0]) * sizes[0] * _SLACK
    if sizes.size and (sizes % 1 == 0).all() and sizes[-1] < 2**53:
        step = np.gcd.reduce(sizes.astype(np.int64))
        return np.floor(budgets / step) * step
    return budgets


def assign(costs: Array, usage: Array, budgets: Array, gap: float, time_limit: float) -> tuple[NDArray[np.intp], float]:
    """The place of each unit, given its cost at each, and a lower bound on the total cost."""
    if not len(costs):
        return np.zeros(0, np.intp), 0.0
    deadline = monotonic() + time_limit
    kinds, kind_of, counts = np.unique(np.column_stack([costs, usage]), axis=0, return_inverse=True, return_counts=True)
    problem = _Problem(kinds[:, :-1], kinds[:, -1], counts.astype(float), _usable(budgets, usage), deadline)
    problem.solve(gap)
    places = np.empty(len(costs), np.intp)
    by_kind = np.repeat(np.tile(np.arange(costs.shape[1]), len(kinds)), problem.plan.ravel().astype(np.intp))
    places[np.argsort(kind_of.ravel(), kind="stable")] = by_kind
    return places, problem.bound
