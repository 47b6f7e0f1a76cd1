"""The class group of a number field."""

from __future__ import annotations

import dataclasses
import json

from . import _keywords, _native
from ._field import Field
from ._ideal import PrimePower


@dataclasses.dataclass(frozen=True)
class ClassGroup:
    """What `idealctl field` shows. `assumes` names the unproved hypotheses behind the group.

    Generator i is a product of powers of prime ideals, and has the order `cyclic_factors[i]`.
    """

    field: Field
    signature: tuple[int, int]
    discriminant: int
    integral_basis: list[str]
    class_number: int
    cyclic_factors: tuple[int, ...]
    generators: list[list[PrimePower]]
    assumes: list[str]
    _text: str = dataclasses.field(repr=False)

    def __str__(self) -> str:
        return self._text


def class_group(field: object = None) -> ClassGroup:
    """The class group of a number field, assuming GRH, with the generators that labels refer to.

    >>> import idealctl
    >>> group = idealctl.class_group("x^3-11")
    >>> group.discriminant, group.cyclic_factors, str(group.generators[0][0])
    (-3267, (2,), '(2, x + 1)')
    """
    texts, home = _keywords.read(field, {})
    field_parts, written, text = _native.invariants(texts)
    checked, found = Field(*field_parts, home), json.loads(written)
    generators = [
        [PrimePower(int(P["p"]), P["e"], P["f"], P["gen"], int(P["exp"]), None, checked) for P in powers]
        for powers in found["generators"]
    ]
    return ClassGroup(
        checked,
        tuple(found["signature"]),
        int(found["discriminant"]),
        found["integral_basis"],
        int(found["class_number"]),
        tuple(map(int, found["class_group"])),
        generators,
        found["assumes"],
        text,
    )
