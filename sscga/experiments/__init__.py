"""Batches of runs: config, runner, store, statistics, and the papers' tables."""
