"""The settings that say where the user's tables are, and what their columns are called."""

from collections.abc import Mapping
from typing import Any

from sscga.core.errors import InputError, unknown
from sscga.formats.numerals import MARKS
from sscga.formats.tables.layout import TableLayout

_TABLE_KEYS = ("file", "sheet", "columns", "ignore", "decimal", "encoding")
_SHARED_KEYS = ("decimal", "encoding")
MAPPING_KEYS = ("tables", *_SHARED_KEYS)


def refuse_stray_mapping(entries: Mapping[str, Any]) -> None:
    """A mapping under a guessed key would be refused as a field, which points the wrong way."""
    for key, value in entries.items():
        if isinstance(value, Mapping) and {key, *value} & {"files", *_TABLE_KEYS}:
            example = "tables: {sites: {file: stores.csv, columns: {name: Store}}}"
            raise InputError(f"files and columns are mapped as in `{example}`", key)


def shared_entries(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The entries at the top of the settings, which hold for every table."""
    return {key: _checked_text(key, settings[key], key) for key in _SHARED_KEYS if key in settings}


def table_entries(mapping: Any, layouts: list[TableLayout]) -> dict[str, dict[str, Any]]:
    """The entries under ``tables``, by the usual name of each table. Text alone names a file."""
    if not isinstance(mapping, Mapping):
        raise InputError("expected a mapping from each table to its file and columns", "tables")
    titled = {title: layout for layout in layouts for title in layout.titles}
    entries: dict[str, dict[str, Any]] = {}
    for title, entry in mapping.items():
        if title not in titled:
            raise unknown("table", title, [layout.name for layout in layouts], "tables")
        layout = titled[title]
        if not isinstance(entry, Mapping | str) or layout.name in entries:
            raise InputError("expected one mapping with `file` and `columns`", f"tables.{title}")
        given = {"file": entry} if isinstance(entry, str) else entry
        entries[layout.name] = {
            key: _checked(key, value, f"tables.{layout.name}.{key}", layout)
            for key, value in given.items()
        }
    return entries


def _checked(key: str, value: Any, place: str, layout: TableLayout) -> Any:
    if key not in _TABLE_KEYS:
        raise unknown("key", key, _TABLE_KEYS, place.rpartition(".")[0])
    if key == "columns":
        return _checked_columns(value, place, layout)
    if key == "ignore":
        headers = value.split(",") if isinstance(value, str) else value
        if not isinstance(headers, list) or not all(isinstance(item, str) for item in headers):
            raise InputError("expected a list of headers", place)
        return headers
    return _checked_text(key, value, place)


def _checked_text(key: str, value: Any, place: str) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise InputError("expected text", place)
    if key == "decimal":
        marks = {word: mark for mark, word in MARKS.items()} | {mark: mark for mark in MARKS}
        if value not in marks:
            raise unknown("decimal mark", value, MARKS.values(), place)
        return marks[value]
    return value


def _checked_columns(columns: Any, place: str, layout: TableLayout) -> dict[str, str]:
    if not isinstance(columns, Mapping) or not all(isinstance(v, str) for v in columns.values()):
        raise InputError("expected a mapping from each of our columns to your header", place)
    spellings = layout.spellings()
    usual = {word: column for column, words in spellings.items() for word in words}
    checked = {}
    for word, header in columns.items():
        if word not in usual:
            error = unknown("column", word, spellings, place)
            if header in usual:
                error.cause += f" (ours goes first, as in `{header}: {word}`)"
            raise error
        if usual[word] in checked:
            raise InputError(f"{usual[word]} is given twice", place)
        checked[usual[word]] = header
    return checked
