"""Searching for the best paper and set of inks, given a cost (5.2)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray

Method = Literal["auto", "genetic", "annealing", "exhaustive"]
Choice = tuple[int, tuple[int, ...]]
Progress = Callable[[float], None]

_TRIALS_PER_INK, _MOST_TRIALS = 400, 2000
_NEIGHBOURS, _POPULATION, _RESTARTS = 5, 40, 4
# Annealing's first and last temperature, as shares of the cost.
_HOT, _COLD = 0.12, 0.005


@dataclass(frozen=True, eq=False)
class Choices:
    """A paper and `count` different inks, each by its row in a table of their Lab.

    One of the inks is from each of the `groups`, which have none in common.
    """

    papers: FloatArray
    inks: FloatArray
    count: int
    groups: tuple[frozenset[int], ...] = ()

    @property
    def size(self) -> int:
        """By inclusion and exclusion, over the groups that a set could miss."""
        sets = sum(
            (-1) ** count * math.comb(len(self.inks) - sum(map(len, missed)), self.count)
            for count in range(len(self.groups) + 1)
            for missed in combinations(self.groups, count)
        )
        return int(len(self.papers) * sets)

    def allows(self, inks: Sequence[int]) -> bool:
        return not any(group.isdisjoint(inks) for group in self.groups)

    def sets(self) -> Iterator[tuple[int, ...]]:
        return filter(self.allows, combinations(range(len(self.inks)), self.count))

    @property
    def budget(self) -> int:
        return min(_TRIALS_PER_INK * max(self.count, 1), _MOST_TRIALS, self.size)

    def method_for(self, asked: Method) -> Method:
        if self.size <= self.budget:
            return "exhaustive"
        return "genetic" if asked == "auto" else asked


def search(
    choices: Choices, cost: Callable[[Choice], float], method: Method, seed: int, progress: Progress
) -> dict[Choice, float]:
    """Every choice that was tried, with its cost, best first."""
    method = choices.method_for(method)
    walk = _Walk(choices, cost, choices.size if method == "exhaustive" else choices.budget, Random(seed), progress)
    if method == "exhaustive":
        for inks in choices.sets():
            for paper in range(len(choices.papers)):
                walk.cost((paper, inks))
    else:
        (_evolve if method == "genetic" else _anneal)(walk)
        _descend(walk)
    return dict(sorted(walk.tried.items(), key=lambda entry: entry[1]))


def improved(choices: Choices, cost: Callable[[Choice], float], starts: Sequence[Choice]) -> list[Choice]:
    """The `starts` and all that is tried on the way down from the best of them, best first."""
    walk = _Walk(choices, cost, choices.size, Random(0), lambda _: None)
    for start in starts:
        walk.cost(start)
    if choices.count:
        _descend(walk)
    return sorted(walk.tried, key=walk.tried.__getitem__)


class _Walk:
    """What has been tried, and the ways from one choice to another."""

    def __init__(
        self, choices: Choices, cost: Callable[[Choice], float], budget: int, random: Random, progress: Progress
    ) -> None:
        self.choices, self.random, self._cost, self._budget, self._progress = choices, random, cost, budget, progress
        self._near_papers, self._near_inks = _neighbours(choices.papers), _neighbours(choices.inks)
        self.tried: dict[Choice, float] = {}
        self._asked = 0

    @property
    def spent(self) -> float:
        """A repeat is free, but counts for a little so that a search that has settled ends."""
        return max(len(self.tried), self._asked / 10) / self._budget

    def cost(self, choice: Choice) -> float:
        self._asked += 1
        if choice not in self.tried:
            self.tried[choice] = self._cost(choice)
            self._progress(min(self.spent, 1.0))
        return self.tried[choice]

    def anywhere(self) -> Choice:
        return self._filled(self.random.randrange(len(self.choices.papers)), set())

    def nearby(self, choice: Choice) -> Choice:
        """One or two of its parts are changed, each for one of a similar colour."""
        paper, inks = choice[0], set(choice[1])
        for part in self.random.sample([None, *choice[1]], self.random.choice((1, 1, 2))):
            if part is None:
                paper = self.random.choice(self._near_papers[paper])
            else:
                inks = inks - {part} | {self.random.choice(self._near_inks[part])}
        return self._filled(paper, inks)

    def crossed(self, one: Choice, other: Choice) -> Choice:
        shared, either = set(one[1]) & set(other[1]), sorted(set(one[1]) ^ set(other[1]))
        return self._filled(
            self.random.choice((one, other))[0], {*shared, *self.random.sample(either, len(either) // 2)}
        )

    def _filled(self, paper: int, inks: set[int]) -> Choice:
        needed = {self.random.choice(sorted(group & inks or group)) for group in self.choices.groups}
        inks = inks | needed
        while len(inks) > self.choices.count:
            inks.remove(self.random.choice(sorted(inks - needed)))
        while len(inks) < self.choices.count:
            inks.add(self.random.randrange(len(self.choices.inks)))
        return paper, tuple(sorted(inks))


def _neighbours(lab: FloatArray) -> list[list[int]]:
    """Mutual. One that has no other is its own."""
    ranks = np.linalg.norm(lab[:, None] - lab, axis=2).argsort(axis=1).argsort(axis=1)
    near = (np.minimum(ranks, ranks.T) <= _NEIGHBOURS) & ~np.eye(len(lab), dtype=bool)
    return [np.flatnonzero(row).tolist() or [index] for index, row in enumerate(near)]


def _evolve(walk: _Walk) -> None:
    """Crossover and wild mutation give way to small mutations as time runs out."""
    random, population = (
        walk.random,
        {choice: walk.cost(choice) for choice in (walk.anywhere() for _ in range(_POPULATION))},
    )
    while (spent := walk.spent) < 1:
        one, other = random.choices(list(population), k=2)
        way = random.choices(("wild", "crossed", "nearby"), (0.3 * (1 - spent), 0.5 * (1 - spent), 0.2 + spent))[0]
        child = walk.anywhere() if way == "wild" else walk.crossed(one, other) if way == "crossed" else walk.nearby(one)
        population[child] = walk.cost(child)
        if len(population) > _POPULATION:
            del population[max(population, key=population.__getitem__)]


def _anneal(walk: _Walk) -> None:
    for restart in range(_RESTARTS):
        cost = walk.cost(choice := walk.anywhere())
        while (cooled := walk.spent * _RESTARTS - restart) < 1:
            trial_cost = walk.cost(trial := walk.nearby(choice))
            if trial_cost < cost * (1 + _HOT * (_COLD / _HOT) ** cooled * walk.random.expovariate(1)):
                choice, cost = trial, trial_cost


def _descend(walk: _Walk) -> None:
    """Until no single change improves on the best."""
    best, choices = None, walk.choices
    while best != (best := min(walk.tried, key=walk.tried.__getitem__)):
        paper, inks = best
        for other in range(len(choices.papers)):
            walk.cost((other, inks))
        for kept in combinations(inks, len(inks) - 1):
            for ink in set(range(len(choices.inks))) - set(inks):
                if choices.allows(changed := tuple(sorted((*kept, ink)))):
                    walk.cost((paper, changed))
