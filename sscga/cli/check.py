"""``sscga check``."""

import json
from pathlib import Path
from typing import Annotated

import typer

import sscga
from sscga.cli.options import InstancePath, Json, Layout
from sscga.core.errors import naming


def check(
    source: InstancePath,
    stored: Annotated[
        Path, typer.Argument(metavar="RESULT", help="The JSON that solve or frontier wrote.")
    ],
    format: Layout = None,
    as_json: Json = False,
) -> None:
    """Check a stored result against its instance.

    Cost, emissions and every constraint are worked out again from the plan alone, under the
    options that the result records. Exits with 1 if anything is wrong.

    Example:
      sscga solve instances/clinics --out plan.json
      sscga check instances/clinics plan.json
    """
    from sscga.formats.results import read_result
    from sscga.report.terminal import describe_check

    instance = sscga.read(source, format)
    result = read_result(stored, instance.model.name)
    with naming(stored):
        problems = sscga.check(instance, result)
    if as_json:
        print(json.dumps({"format": 1, "valid": not problems, "problems": problems}))
    else:
        print(describe_check(result, problems))
    if problems:
        raise typer.Exit(1)
