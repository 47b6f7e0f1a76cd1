"""A checked spec, with its field."""

from __future__ import annotations

import functools
import json
import os
from typing import Any

from . import _native
from ._field import Field


class Law:
    """A checked spec, with its field. Two that are equal draw the same samples from a seed.

    It pickles as its canonical request.
    """

    def __init__(self, spec: _native.Spec, home: Any = None) -> None:
        self.spec = spec
        self.request = spec.request
        self.field = Field(*spec.field, home)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Law) and self.request == other.request

    def __hash__(self) -> int:
        return hash(self.request)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.request, self.field._home)


@functools.lru_cache(maxsize=32)
def _check(request: str) -> _native.Spec:
    entries = json.loads(request).items()
    return _native.Spec({name: value if isinstance(value, bool) else str(value) for name, value in entries})


def _unpickle(request: str, home: Any) -> Law:
    return Law(_check(request), home)


# A sampler takes some tens of megabytes, so a sweep over many specs must not keep them all.
@functools.lru_cache(maxsize=8)
def sampler(law: Law) -> _native.Sampler:
    return _native.Sampler(law.spec)


# At a fork, a thread that does not live on in the child may hold a lock inside a sampler.
os.register_at_fork(after_in_child=sampler.cache_clear)
