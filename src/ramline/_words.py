"""Numbers as people read them."""

import math


def number(value: float) -> str:
    """Whole numbers in full, and others to three significant digits or to the unit."""
    if value == round(value) or abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
