"""Instances from files and to files, in every format."""

from pathlib import Path
from typing import Any

from sscga.core.errors import InputError, unknown
from sscga.core.instance import Instance
from sscga.formats.benchmarks import LAYOUTS, read_benchmark
from sscga.formats.documents import load_json, load_yaml
from sscga.formats.native import from_document, json_pieces, yaml_pieces
from sscga.formats.output import text_output
from sscga.formats.text import FilePath, plain_suffix, reading

FORMATS = (*LAYOUTS, "json", "yaml")


def read(path: FilePath, format: str | None = None, **options: Any) -> Instance:
    with reading(path):
        format = format or {".json": "json", ".yaml": "yaml", ".yml": "yaml"}.get(
            plain_suffix(path)
        )
        if format and format not in FORMATS:
            raise unknown("format", format, FORMATS)
        if format == "json":
            instance = from_document(load_json(path, arrays=True), str(path))
        elif format == "yaml":
            instance = from_document(load_yaml(path, ["names"]), str(path))
        else:
            instance = read_benchmark(path, format)
    return instance.with_options(**options)


def write(instance: Instance, path: FilePath) -> None:
    with text_output(path) as stream:
        stream.writelines((json_pieces if plain_suffix(path) == ".json" else yaml_pieces)(instance))
