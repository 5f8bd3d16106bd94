"""Textbook genetic operators. A chromosome is a row of an array, and a lower fitness is better."""

import numpy as np

from sscga.core.arrays import Floats
from sscga.search.jit import kernel, lean_kernel
from sscga.search.rng import Rng, below
from sscga.search.sorting import ranking


@lean_kernel
def copy_genes(source: np.ndarray, target: np.ndarray) -> None:
    """``target[:] = source``, which Numba takes seconds longer to compile."""
    for gene in range(len(source)):
        target[gene] = source[gene]


@lean_kernel
def exchange(first: np.ndarray, second: np.ndarray, start: int, end: int) -> None:
    for gene in range(start, end):
        first[gene], second[gene] = second[gene], first[gene]


@lean_kernel
def one_point_crossover(rng: Rng, first: np.ndarray, second: np.ndarray) -> int:
    """Exchange the tails of two chromosomes in place, and return where they were cut."""
    cut = 1 + below(rng, len(first) - 1)
    exchange(first, second, cut, len(first))
    return cut


@lean_kernel
def tournament(rng: Rng, fitness: Floats, size: int) -> int:
    """The fittest of ``size`` individuals drawn at random."""
    winner = below(rng, len(fitness))
    for _ in range(size - 1):
        rival = below(rng, len(fitness))
        if fitness[rival] < fitness[winner]:
            winner = rival
    return winner


@kernel
def sort_by_fitness(population: np.ndarray, fitness: Floats) -> None:
    """Elitist selection: put the fittest first, in place."""
    order = ranking(fitness)
    old_population, old_fitness = population.copy(), fitness.copy()
    for rank in range(len(order)):
        copy_genes(old_population[order[rank]], population[rank])
        fitness[rank] = old_fitness[order[rank]]
