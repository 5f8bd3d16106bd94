"""Which column of a user's table holds what."""

import re

from sscga.core.errors import unknown
from sscga.formats.sheets import Column, Table, misspelling_of, squeezed
from sscga.formats.tables.layout import TableLayout
from sscga.formats.tables.settings import SETTINGS_FILE
from sscga.formats.tables.sources import Source
from sscga.formats.text import log

_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")


def expected_headers(layout: TableLayout, source: Source) -> list[str]:
    spellings = (word for words in layout.spellings().values() for word in words)
    return [*source.columns.values(), *spellings]


def match_columns(table: Table, layout: TableLayout, source: Source) -> dict[str, Column]:
    """The table's columns by our names for them. The rest are passed over, but not blindly."""
    matched = {name: _mapped(table, header) for name, header in source.columns.items()}
    set_aside = {squeezed(header) for header in [*source.ignore, *source.columns.values(), ""]}
    spare = [column for column in table.columns if squeezed(column.label) not in set_aside]
    for name, spellings in layout.spellings().items():
        found = _spelled(spare, spellings, is_key=name in layout.keys)
        if name in matched or not found:
            continue
        if len(found) > 1:
            labels = " and ".join(repr(column.label) for column in found[:2])
            raise table.fault(f"the columns {labels} both give {name}; keep one")
        matched[name] = found[0]
        spare.remove(found[0])
        if _UNIT.search(found[0].label):
            _note(table, found[0], f"read as {name}; its unit is not converted")
    for column in spare:
        _question(table, column, layout, [name for name in layout.fields if name not in matched])
    for key in layout.keys:
        if key not in matched:
            raise table.fault(missing_column(table, layout, key))
    return matched


def missing_column(table: Table, layout: TableLayout, name: str) -> str:
    labels = [column.label[:30] for column in table.columns if column.label]
    found = ", ".join(labels[:12]) + (", ..." if labels[12:] else "")
    hint = f"name yours under tables.{layout.name}.columns in {SETTINGS_FILE}"
    return f"has no column {name!r} (its header is {found}); add one, or {hint}"


def _mapped(table: Table, header: str) -> Column:
    found = [column for column in table.columns if column.label == header]
    found = found or [item for item in table.columns if squeezed(item.label) == squeezed(header)]
    if not found:
        raise table.fault(unknown("column", header, [item.label for item in table.columns]).cause)
    if len(found) > 1:
        raise table.fault(f"{len(found)} columns are headed {header!r}; keep one")
    return found[0]


def _spelled(columns: list[Column], spellings: list[str], is_key: bool) -> list[Column]:
    """The columns with one of these headers, or else with one and a unit, as in ``Demand (t)``."""
    # A table may well have both a name and an id: for a key, the first spelling present wins.
    groups = [[word] for word in spellings] if is_key else [spellings]
    for bare in (False, True):
        labels = [squeezed(_UNIT.sub("", item.label) if bare else item.label) for item in columns]
        for group in groups:
            wanted = set(map(squeezed, group))
            found = [item for item, label in zip(columns, labels, strict=True) if label in wanted]
            if found:
                return found
    return []


def _question(table: Table, column: Column, layout: TableLayout, absent: list[str]) -> None:
    """Refuse a spare column that looks like a misspelt field; mention one that may be related."""
    spellings = layout.spellings()
    usual = {word: name for name in absent for word in spellings[name]}
    hint = f"list it under tables.{layout.name}.ignore in {SETTINGS_FILE}"
    if meant := misspelling_of(_UNIT.sub("", column.label), usual):
        cause = f"unknown column; did you mean {usual[meant]!r}? If not, {hint}"
        raise table.fault(cause, column=column)
    words = re.findall(r"[a-z]{3,}", column.label.lower())
    for name in absent:
        noun = name.rpartition("_")[2]
        if any(noun.startswith(word) or noun in word for word in words):
            _note(table, column, f"not used; rename it if it is {name}, or {hint}")
            return


def _note(table: Table, column: Column, text: str) -> None:
    log.warning("%s", table.fault(text, column=column))
