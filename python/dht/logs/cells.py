# SPDX-License-Identifier: GPL-2.0
"""Labels and numbers, on their way to a spreadsheet and back."""

import re
from unicodedata import normalize

# A formula, a number or a date begins with something other than a letter, or with these.
_LOOKS_LIKE_A_VALUE = (
    r"(?i)[\W\d]|(true|false)$|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\W*\d"
)
# They cannot be seen, but Persian, Indic scripts and emoji are spelled with them.
_JOINERS = "\u200c\u200d"
_MISSING = {"", "-", "--", "nan", "none", "null", "na", "n/a", "#n/a", "unavailable", "unknown"}


def from_label(label: str) -> str:
    """Returns a label's cell. An apostrophe tells a spreadsheet that the cell is text."""
    return f"'{label}" if re.match(_LOOKS_LIKE_A_VALUE, label) else label


def to_label(cell: str) -> str:
    """Returns a cell's label. Spellings that look the same are the same label."""
    shown = (each if each.isprintable() or each in _JOINERS else " " for each in cell)
    cell = normalize("NFC", "".join(shown)).strip()
    return cell[1:] if from_label(cell[1:]) == cell else cell


def to_number(cell: str, unit: str) -> float:
    """Raises ValueError. No reading reaches a thousand, so a comma is always a decimal mark."""
    try:
        return float(cell)
    except ValueError:
        plain = normalize("NFKC", cell).strip().lstrip("'").removesuffix(unit)
        return float(plain.replace(",", ".").replace("\N{MINUS SIGN}", "-"))


def to_temperature(cell: str) -> tuple[float, str]:
    """Returns the degrees, and C or F if the cell says which. Raises ValueError."""
    try:
        return float(cell), ""
    except ValueError:
        # The degree sign may be in any code page, or be a star.
        found = re.fullmatch(
            r"(?is)(.*\d)\s*(?:deg|[^\w\s.,+-]{1,2}|o|Â°)?\s*([cf]?)\s*", normalize("NFKC", cell)
        )
        if not found:
            raise
        return to_number(found[1], ""), found[2].upper()


def is_missing(cell: str) -> bool:
    """Returns whether the cell is how some program writes that a read has failed."""
    return cell.strip().lower() in _MISSING


def to_word(cell: str) -> str:
    """Returns a cell that the driver fills with plain words, or "" if it has any other text."""
    return cell.strip() if re.fullmatch(r"[A-Za-z0-9][\w/:. -]*", cell.strip(), re.ASCII) else ""
