"""The solver's process: stopped on demand, replaced when it dies, and never left behind."""

import multiprocessing
import subprocess
import sys
from contextlib import suppress

import pytest
from support import CASES, EXPECTED, case

import sscga
from sscga.mip import child
from sscga.mip.backend import BACKENDS

SMALL = "carbon-cap-16x50-max-open"


@pytest.fixture
def acquired(monkeypatch):
    """The children that solves use, in order."""
    children = []

    def acquire(threads):
        children.append(child.acquire(threads))
        return children[-1]

    monkeypatch.setattr("sscga.mip.backend.acquire", acquire)
    return children


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_interrupt_keeps_the_plan_and_ends_the_process(backend, acquired):
    """Ctrl-C gives the best plan so far on every backend, and nothing goes on burning CPU."""

    def interrupt(run):
        if run.trace:
            run.interrupt.set()

    instance = case("carbon-cap-16x50")
    with pytest.raises(sscga.Interrupted) as caught:
        sscga.solve(instance, "mip", parameters={"backend": backend}, progress=interrupt)
    assert caught.value.result.status == "feasible"
    assert sscga.check(instance, caught.value.result) == []
    assert acquired[0].process.wait(30) != 0


def test_a_process_is_reused_and_replaced_once_dead(acquired):
    """Small solves do not each pay for a start, and a dead idle process does no harm."""
    for _ in range(2):
        sscga.solve(case(SMALL), "mip")
    assert acquired[0] is acquired[1]
    acquired[0].process.kill()
    acquired[0].process.wait()
    assert sscga.solve(case(SMALL), "mip").status == "optimal"


def test_no_scratch_folder_outlasts_a_solve(tmp_path, monkeypatch):
    """An idle process holds none, so killing it along with its parent leaves nothing behind."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    fresh = child.Child(threads=1)
    monkeypatch.setattr("sscga.mip.backend.acquire", lambda threads: fresh)
    assert sscga.solve(case(SMALL), "mip").status == "optimal"
    assert list(tmp_path.iterdir()) == []


def test_a_crash_keeps_the_plan_found_before_it(acquired):
    """A solver that dies, say for want of memory, leaves its best plan and a note."""

    def crash(run):
        if run.trace:
            acquired[0].process.kill()

    result = sscga.solve(case("carbon-cap-50x200"), "mip", progress=crash)
    assert result.status == "feasible"
    assert "process ended" in result.notes[0]


def test_a_spent_time_limit_is_unknown():
    """With no time to find a plan, the answer is neither an error nor ``infeasible``."""
    assert sscga.solve(case("carbon-cap-50x200"), "mip", time_limit=1e-3).status == "unknown"


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_solving_inside_a_daemonic_worker(method):
    """A pool's worker gets a solver process of its own, and leaves its parent's in good order."""
    path, optimum = CASES / f"{SMALL}.json", pytest.approx(EXPECTED[SMALL]["objective"])
    sscga.solve(path, "mip")
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(sscga.solve, (path, "mip")).get(120).objective == optimum
    assert sscga.solve(path, "mip").objective == optimum


def test_a_parent_that_dies_leaves_no_orphan():
    """The solver's process ends with its parent, even in the middle of a solve."""
    psutil = pytest.importorskip("psutil")
    script = """if True:
        import os, sys, psutil, sscga
        def die(run):
            print(psutil.Process().children()[0].pid, flush=True)
            os._exit(1)
        sscga.solve(sys.argv[1], "mip", progress=die)
    """
    command = [sys.executable, "-c", script, CASES / "remanufacturing-50x20x50-odd.json"]
    pid = int(subprocess.run(command, capture_output=True).stdout)
    with suppress(psutil.NoSuchProcess):
        orphan = psutil.Process(pid)
        psutil.wait_procs([orphan], timeout=5)
        assert orphan.status() == psutil.STATUS_ZOMBIE
