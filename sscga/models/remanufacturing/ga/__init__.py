"""The genetic algorithm of the paper."""
