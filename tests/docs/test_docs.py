"""The manual must be true: its commands run, its samples are real, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sscga.models import find_model, registered

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# On these pages, a text block straight after a command is a sample of its output.
SAMPLED = ("README.md", "tutorial.md")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run(command, script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [*command, script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, f"{script}\n{done.stdout}\n{done.stderr}"
    return " ".join(done.stdout.split())


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("^```(sh|python)$", page.read_text(), re.MULTILINE)],
    ids=lambda page: page.name,
)
def test_commands_and_code_run(page, tmp_path):
    """Shell blocks run in turn, and then the Python blocks as one script."""
    for folder in ("instances", "configs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    blocks = BLOCK.findall(page.read_text())
    for (kind, body), (next_kind, sample) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if kind == "sh":
            output = run(["bash", "-euo", "pipefail", "-c"], body, tmp_path)
            if page.name in SAMPLED and next_kind == "text":
                for line in sample.splitlines():
                    if line.strip() != "..." and not line.startswith("Time"):
                        assert " ".join(line.split()) in output
    run([sys.executable, "-c"], "\n".join(b for kind, b in blocks if kind == "python"), tmp_path)


@each_page
def test_links_lead_somewhere(page):
    """Files exist, and so do the headings that anchors name."""
    for link in re.findall(r"\]\(([^)\s]+)\)", BLOCK.sub("", page.read_text())):
        if not link.startswith("http"):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), link
            if anchor:
                headings = re.findall(r"^#+ (.+)$", target.read_text(), re.MULTILINE)
                slugs = [re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, link


@pytest.mark.parametrize("name", registered())
def test_a_models_page_names_its_solvers_and_their_parameters(name):
    """A parameter that no page mentions cannot be found."""
    page, model = (ROOT / "docs" / "models" / f"{name}.md").read_text(), find_model(name)
    for solver in set(model.solvers) - {"mip"}:
        for word in (solver, *model.solver(solver).parameters.__dataclass_fields__):
            assert f"`{word}`" in page
