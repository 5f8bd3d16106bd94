"""Where each table of an instance is: found by its name, or mapped under ``tables``."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from sscga.core.errors import InputError, unknown
from sscga.core.model import Model
from sscga.formats.native import split_document
from sscga.formats.numerals import MARKS
from sscga.formats.sheets import Table, misspelling_of, read_csv, squeezed
from sscga.formats.tables.layout import TableLayout, table_layouts
from sscga.formats.tables.settings import (
    SETTINGS_FILE,
    SETTINGS_HEADER,
    SETTINGS_SHEET,
    Settings,
    settings_in_table,
    settings_in_yaml,
)
from sscga.formats.text import FilePath, is_workbook, log, plain_suffix, reading
from sscga.models import DEFAULT_MODEL

# A longer YAML file is a whole instance, and not worth parsing twice.
_LARGEST_MAPPING = 100_000
_SHARED_KEYS: tuple[str, ...] = ("decimal", "encoding")
_TABLE_FILE = re.compile(r"([^.~].*?)\.((csv|tsv|txt)(\.gz)?|xls[xm])", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """One table's entry under ``tables``. ``columns`` gives the user's header for each of ours."""

    file: Path
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()
    decimal: str | None = None
    encoding: str | None = None

    def read(self, titles: Collection[str], expected: Collection[str]) -> Table:
        if not is_workbook(self.file):
            return read_csv(self.file, expected, self.encoding)
        from sscga.formats.workbook import read_sheet, sheet_names

        sheets = sheet_names(self.file)
        wanted = [self.sheet] if self.sheet else titles
        matches = [sheet for sheet in sheets if sheet == self.sheet or _is_called(sheet, wanted)]
        if not matches and (self.sheet or len(sheets) != 1):
            error = unknown("sheet", next(iter(wanted)), sheets)
            raise InputError(error.cause, file=self.file)
        sheet = self.sheet if self.sheet in sheets else (matches or sheets)[0]
        return read_sheet(self.file, str(sheet), expected)


@dataclass(frozen=True)
class Located:
    """An instance in tables before any is read. ``fields`` holds those that the settings give."""

    model: Model
    settings: Settings
    fields: dict[str, Any]
    layouts: list[TableLayout]
    sources: dict[str, Source]


def locate(path: FilePath, settings: Settings | None = None) -> Located:
    """The tables of a folder or a workbook, or those that ``settings``, read from a path, map."""
    home = Path(path).parent if settings else Path(path)
    present = tables_in(home)
    settings = settings or _settings_of(home, present)
    entries = {"model": DEFAULT_MODEL} | settings.entries
    mapping = entries.pop("tables", None) or {}
    shared = {key: entries.pop(key) for key in _SHARED_KEYS if key in entries}
    try:
        model, given = split_document(entries)
        layouts = table_layouts(model)
        mapped = _mapped(mapping, layouts)
        sources = {
            layout.name: source
            for layout in layouts
            if (source := _source(layout, shared, mapped.get(layout.name, {}), home, present))
        }
    except InputError as error:
        raise (error if error.file else settings.blame(error)) from None
    _refuse_misnamed(layouts, sources, present)
    return Located(model, settings, given, layouts, sources)


def tables_in(home: Path) -> list[tuple[str, Source]]:
    """Each sheet of a workbook, or each file of a folder that could be a table, with its title."""
    if not home.is_dir():
        from sscga.formats.workbook import sheet_names

        return [(sheet, Source(home, sheet)) for sheet in sheet_names(home)]
    with reading(home):
        matches = [(_TABLE_FILE.fullmatch(file.name), file) for file in sorted(home.iterdir())]
    return [(match[1], Source(file)) for match, file in matches if match]


def settings_files(folder: Path) -> list[Path]:
    names = (SETTINGS_FILE, SETTINGS_FILE.replace(".yaml", ".yml"))
    with reading(folder):
        return [file for file in sorted(folder.iterdir()) if file.name.lower() in names]


def find_table(titles: Collection[str], present: list[tuple[str, Source]]) -> Source | None:
    matches = [source for title, source in present if _is_called(title, titles)]
    if len(matches) > 1:
        both = " and ".join(source.sheet or source.file.name for source in matches)
        raise InputError(f"{both} could each be the same table; keep one", file=matches[0].file)
    return matches[0] if matches else None


def input_files(path: FilePath) -> list[Path]:
    """The files that reading an instance opens, as far as they can be told."""
    path, located = Path(path), None
    with suppress(InputError, OSError):
        if path.is_dir():
            located = locate(path)
        elif plain_suffix(path) in (".yaml", ".yml") and path.stat().st_size < _LARGEST_MAPPING:
            settings = settings_in_yaml(path)
            located = locate(path, settings) if settings.needs_tables else None
    if located is None:
        return [path]
    return [path, Path(located.settings.file), *(item.file for item in located.sources.values())]


def _is_called(title: str, titles: Collection[str]) -> bool:
    return squeezed(title) in map(squeezed, titles)


def _settings_of(home: Path, present: list[tuple[str, Source]]) -> Settings:
    files = settings_files(home) if home.is_dir() else []
    table = find_table([SETTINGS_SHEET], present)
    if len(files) + bool(table) > 1:
        raise InputError(f"has more than one file of settings; keep {files[0].name}", file=home)
    if table:
        return settings_in_table(table.read([SETTINGS_SHEET], SETTINGS_HEADER[:2]))
    if files:
        return settings_in_yaml(files[0])
    for other in sorted(home.glob("*.y*ml"))[:1]:
        log.warning("%s is not read; settings belong in %s", other, SETTINGS_FILE)
    return Settings(home)


def _mapped(mapping: Any, layouts: list[TableLayout]) -> dict[str, dict[str, Any]]:
    """The entries under ``tables``, by the usual name of each table. Text alone names a file."""
    if not isinstance(mapping, Mapping):
        raise InputError("expected a mapping from each table to its file and columns", "tables")
    usual = {title: layout.name for layout in layouts for title in layout.titles}
    mapped = {}
    for title, entry in mapping.items():
        if title not in usual:
            raise unknown("table", title, [layout.name for layout in layouts], "tables")
        if not isinstance(entry, Mapping | str) or usual[title] in mapped:
            raise InputError("expected one mapping with `file` and `columns`", f"tables.{title}")
        mapped[usual[title]] = {"file": entry} if isinstance(entry, str) else dict(entry)
    return mapped


def _source(
    layout: TableLayout,
    shared: dict[str, Any],
    entry: dict[str, Any],
    home: Path,
    present: list[tuple[str, Source]],
) -> Source | None:
    place = f"tables.{layout.name}"
    given = {key: _checked(key, value, key, layout) for key, value in shared.items()}
    given |= {key: _checked(key, value, f"{place}.{key}", layout) for key, value in entry.items()}
    if "file" in given:
        folder = home if home.is_dir() else home.parent
        file = folder / given.pop("file").replace("\\", "/")
        if not file.exists():
            raise InputError(f"no such file: {file}", f"{place}.file")
        return Source(file, **given)
    if "sheet" in given and not home.is_dir():
        return Source(home, **given)
    found = find_table(layout.titles, present)
    if entry and not found:
        raise InputError(f"nothing here is called {layout.name}; give its `file`", place)
    return found and replace(found, **given)


def _checked(key: str, value: Any, place: str, layout: TableLayout) -> Any:
    keys = [item.name for item in fields(Source)]
    if key not in keys:
        raise unknown("key", key, keys, place.rpartition(".")[0])
    if key == "columns":
        return _checked_columns(value, place, layout)
    if key == "ignore":
        headers = value.split(",") if isinstance(value, str) else value
        if not isinstance(headers, list) or not all(isinstance(item, str) for item in headers):
            raise InputError("expected a list of headers", place)
        return headers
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


def _refuse_misnamed(
    layouts: list[TableLayout], sources: dict[str, Source], present: list[tuple[str, Source]]
) -> None:
    """A table that is optional would go unread, and unnoticed, under a misspelt name."""
    used = [(source.file, source.sheet) for source in sources.values()]
    missing = [layout.name for layout in layouts if layout.name not in sources]
    for title, source in present:
        meant = misspelling_of(title, [*missing, SETTINGS_SHEET])
        if meant and (source.file, source.sheet) not in used and not _is_called(title, [meant]):
            cause = f"looks like the table {meant!r}; rename it to that, or to something unlike it"
            raise InputError(cause, source.sheet and f"sheet {source.sheet}", source.file)
