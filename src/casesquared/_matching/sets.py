"""From flows between patterns to pairs of cases."""

import numpy as np

from casesquared._arrays import Ints
from casesquared._matching.problem import Problem


def deal(problem: Problem, pairs: Ints, amounts: Ints) -> tuple[Ints, Ints]:
    """The narrow and the marginal case of every matched pair, as places in the random order.

    A marginal pattern gives its first cases. A narrow pattern deals its partners out like cards, so its
    cases' shares differ by one at most.
    """
    narrow, marginal = problem.narrow, problem.marginal
    i, j = problem.ends(np.repeat(pairs, amounts))
    takers = narrow.members[starts(narrow.size)[i] + _turns(i) % narrow.size[i]]
    return takers, marginal.members[starts(marginal.size)[j] + _turns(j)]


def starts(sizes: Ints) -> Ints:
    """Where each of several runs begins, when they are laid end to end."""
    return np.cumsum(sizes) - sizes


def _turns(values: Ints) -> Ints:
    """For each entry, how often its value has come before."""
    order = np.argsort(values, kind="stable")
    turns = np.empty_like(values)
    turns[order] = np.arange(len(values)) - starts(np.bincount(values))[values[order]]
    return turns
