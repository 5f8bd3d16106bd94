"""Solve a program with one of the solvers that OR-Tools bundles."""

from collections.abc import Callable
from dataclasses import replace

from sscga.core.arrays import Floats
from sscga.core.clock import CLOCK
from sscga.core.errors import SolverError
from sscga.core.plan import exceeds
from sscga.core.run import Run
from sscga.mip.child import Child, acquire
from sscga.mip.program import Program, Solution

BACKENDS = ("highs", "scip", "cp-sat")


def optimise(
    program: Program, backend: str, run: Run, on_values: Callable[[Floats], None]
) -> Solution:
    """Minimise, raising the bound of ``run`` and showing each better solution to ``on_values``."""
    best = Solution(None, None, False)
    if run.halted:
        return best
    child, done = acquire(run.threads), False
    try:
        _await_start(child, run)
        sent_at = run.seconds
        if child.ready:
            options = {"backend": backend, "seed": run.seed, "threads": run.threads}
            child.send((program, options, run.seconds_left))
        while not done and not _must_stop(run):
            kind, news, child_seconds = child.receive()
            # Our clock stands still while a decoder compiles, but the child works on.
            run.started -= max(0.0, sent_at + child_seconds - run.seconds)
            if kind == "failed":
                return _after_failure(best, f"The {backend} solver failed: {news}")
            if kind == "done":
                best, done = news, True
            elif kind == "news":
                if news.values is not None:
                    on_values(news.values)
                best = _updated(best, news, program)
            if best.bound is not None:
                run.raise_bound(best.bound)
    finally:
        if done:
            child.release()
        else:
            child.stop()
    return best


def _await_start(child: Child, run: Run) -> None:
    """Loading OR-Tools is no more a part of the search than compiling is."""
    if child.ready:
        return
    CLOCK.pause()
    try:
        while not child.ready and not run.interrupt.is_set():
            kind, cause, _ = child.receive()
            if kind == "failed":
                raise SolverError(f"OR-Tools could not be loaded: {cause}")
            child.ready = kind == "ready"
    finally:
        CLOCK.resume()


def _must_stop(run: Run) -> bool:
    """At its time limit a solver has a moment to stop by itself and hand in its last bound."""
    if run.time_limit is None or run.seconds_left or run.interrupt.is_set():
        return run.halted
    grace = min(max(0.02, 0.03 * run.time_limit), 1.0)
    return run.seconds > run.time_limit + grace


def _updated(best: Solution, news: Solution, program: Program) -> Solution:
    if news.values is None:
        return replace(best, bound=news.bound)
    refuted = best.bound is not None and exceeds(best.bound, program.cost @ news.values)
    return Solution(news.values, None if refuted else best.bound, False)


def _after_failure(best: Solution, message: str) -> Solution:
    """A breakdown does not cost the user the solution found before it."""
    if best.values is None:
        raise SolverError(message)
    return replace(best, note=message)
