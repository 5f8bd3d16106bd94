"""LaTeX tables that need only the booktabs package, and compile whatever their text holds."""

import re
import unicodedata
from collections.abc import Sequence
from textwrap import wrap

_ROWS_PER_PAGE = 36
_PREAMBLE = "% Needs \\usepackage{booktabs}. With graphicx too, a wide table shrinks to fit.\n"
_SHRINK_TO_FIT = (
    r"\ifdefined\resizebox\resizebox{\ifdim\wd0>\linewidth\linewidth\else\wd0\fi}{!}{\usebox0}"
    r"\else\usebox0\fi"
)

_SYMBOLS = {
    **{char: "\\" + char for char in "#$%&_{}"},
    # At the start of a row, a bare [ or * would be read as an argument of the line before.
    **{char: "{" + char + "}" for char in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "ß": r"\ss{}",
    **{"ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "Æ": r"\AE{}"},
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{PLUS-MINUS SIGN}": r"$\pm$",
    "\N{LESS-THAN OR EQUAL TO}": r"$\le$",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\ge$",
    "\N{GREEK SMALL LETTER ALPHA}": r"$\alpha$",
    "\N{GREEK SMALL LETTER BETA}": r"$\beta$",
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))


def escape(text: str) -> str:
    """Text as ASCII LaTeX. A character that the standard fonts lack is shown by its code point."""
    characters = "".join(map(_character, unicodedata.normalize("NFC", text)))
    return re.sub("-(?=-)", "-{}", characters)


def booktabs(
    title: str,
    headings: Sequence[str],
    numeric: Sequence[bool],
    cells: Sequence[Sequence[str]],
    notes: Sequence[str],
) -> str:
    """A table to ``\\input``. One that is longer than a page is cut into several."""
    pages = []
    for first in range(0, max(1, len(cells)), _ROWS_PER_PAGE):
        rows = cells[first : first + _ROWS_PER_PAGE]
        last = first + _ROWS_PER_PAGE >= len(cells)
        lines = [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{escape(title)}{' (continued)' if first else ''}}}",
            rf"\sbox0{{\begin{{tabular}}{{{''.join('r' if right else 'l' for right in numeric)}}}",
            r"\toprule",
            " & ".join(map(_heading, headings, numeric)) + r" \\",
            r"\midrule",
            *(" & ".join(map(escape, row)) + r" \\" for row in rows),
            r"\bottomrule",
            r"\end{tabular}}",
            _SHRINK_TO_FIT,
            *(rf"\par\smallskip {escape(note)}" for note in notes if last),
            r"\end{table}",
        ]
        pages.append("\n".join(lines) + "\n")
    return _PREAMBLE + "\\clearpage\n".join(pages)


def _heading(text: str, right: bool) -> str:
    """A long heading takes several lines, so that its column is no wider than its figures."""
    lines = r"\\".join("{" + escape(line) + "}" for line in wrap(text, 10, break_long_words=False))
    return rf"\shortstack[{'r' if right else 'l'}]{{{lines}\strut}}"


def _character(char: str) -> str:
    if char in _SYMBOLS:
        return _SYMBOLS[char]
    if char.isascii():
        return char if char.isprintable() else " "
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(char):04X})"
