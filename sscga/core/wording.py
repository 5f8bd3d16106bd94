"""Numbers and lists as a reader wants them: rounded and short. Stored values are never rounded."""

import math
from collections.abc import Sequence


def amounts(numbers: Sequence[float], decimals: int = 2) -> list[str]:
    """Numbers rounded alike: to ``decimals``, or to four digits of the largest if that is finer.

    Decimals that are zero in all of them are left off.
    """
    largest = max(map(abs, numbers), default=0.0)
    most = max(decimals, 3 - math.floor(math.log10(largest))) if largest else 0
    places = next(
        places
        for places in (0, *range(min(decimals, most), most + 1))
        if all(round(number, places) == round(number, most) for number in numbers)
    )
    return [f"{number:z,.{places}f}" for number in numbers]


def amount(number: float, decimals: int = 2) -> str:
    return amounts([number], decimals)[0]


def percent(share: float) -> str:
    """Two digits at least, so that a small gap never reads as none."""
    if 0 < abs(share) < 0.01:
        return f"{100 * share:.{1 - math.floor(math.log10(abs(100 * share)))}f}%"
    return f"{100 * share:z,.1f}".removesuffix(".0") + "%"


def listed(names: Sequence[str], most: int) -> str:
    """``a, b and 7 more``."""
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return ", ".join(names)
