"""The labels of pandas columns and frames, which say whose value each entry is."""

import unicodedata
from typing import Any

from sscga.core.errors import InputError
from sscga.core.fields import Field
from sscga.core.values import Names


def axis_labels(value: Any) -> list[list[str] | None]:
    """The labels along each axis, or None where they only count rows. Other values have no axes."""
    return [
        None
        if axis.name is None and axis.dtype.kind in "iu"
        else [unicodedata.normalize("NFC", str(label)) for label in axis]
        for axis in getattr(value, "axes", ())
    ]


def aligned(field: Field, value: Any, names: Names) -> Any:
    """A labelled value in the order of the names; any other value as it is."""
    labels = axis_labels(value)
    if not any(labels) or len(labels) != len(field.dims):
        return value
    entries = value.to_numpy()
    if _fits(labels[::-1], field, names) and not _fits(labels, field, names):
        entries, labels = entries.T, labels[::-1]
    known = {name for dim in field.dims for name in names[dim]}
    for axis, (dim, given) in enumerate(zip(field.dims, labels, strict=True)):
        if given is None or known.isdisjoint(given):
            continue
        if sorted(given) != sorted(names[dim]):
            hint = "mend them, or pass .to_numpy() to go by position"
            raise InputError(f"its labels do not name each {dim} once; {hint}", field.name)
        position = {label: place for place, label in enumerate(given)}
        entries = entries.take([position[name] for name in names[dim]], axis)
    return entries


def _fits(labels: list[list[str] | None], field: Field, names: Names) -> bool:
    pairs = zip(labels, field.dims, strict=True)
    return all(given is None or set(given) == set(names[dim]) for given, dim in pairs)
