"""Files as the first release wrote them. Later releases must open them: never regenerate them."""

from pathlib import Path

import pytest

import sscga
from sscga.formats.results import read_result

SAMPLES = Path(__file__).parent / "format-1"
DIGEST = "5c2352bc142a4ffd448ce2413e58d91eed6cb84a2a6fff95d1e025ffbc94a567"


@pytest.mark.parametrize("name", ["network.json", "network.yaml", "network.xlsx", "network"])
def test_stored_instances_keep_their_digest(name):
    """Stored runs are found again by the digest, so it is as fixed as the formats."""
    assert sscga.read(SAMPLES / name).digest == DIGEST


def test_a_stored_result_still_passes_the_check():
    """With the options that it recorded."""
    result = read_result(SAMPLES / "result.json")
    assert (result.objective, result.options) == (7500 + 1460 * 1.5 + 87.25 * 4, {"max_open": 2})
    assert sscga.check(SAMPLES / "network", result) == []
