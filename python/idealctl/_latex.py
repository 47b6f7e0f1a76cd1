"""LaTeX for the canonical text of numbers and polynomials."""

import re

# A longer number is shown by its two ends, since a formula does not wrap.
_LONGEST = 40


def latex(text: str) -> str:
    r"""
    >>> latex("3*x^12 + 1" + "0" * 50)
    '3 x^{12} + 10000000\\langle 35 \\text{ digits}\\rangle 00000000'
    """
    shortened = re.sub(rf"\d{{{_LONGEST + 1},}}", lambda digits: _ends(digits[0]), text)
    return re.sub(r"\^(\d+)", r"^{\1}", shortened).replace("*", " ")


def _ends(digits: str) -> str:
    return rf"{digits[:8]}\langle {len(digits) - 16} \text{{ digits}}\rangle {digits[-8:]}"
