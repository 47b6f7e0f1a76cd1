"""Reading, verifying and replaying what was stored."""

from __future__ import annotations

import json
import os
import weakref
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _keywords, _native
from ._keywords import FilePath, Number, SpecKeywords, Typed
from ._law import Law, sampler
from ._run import Drawn, Inputs, Run, native_inputs

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Loaded:
    """The samples of some files. It pickles as their paths."""

    def __init__(self, paths: list[str], typed: Typed, threads: int, key: bytes) -> None:
        self._samples, spec, self.seed, self.count, self.digest = _native.read(paths, typed.texts, threads)
        self.law = Law(spec, typed.home)
        self._arguments = ([os.path.abspath(path) for path in paths], typed, threads, key)
        _LOADED[key] = self

    def samples(self, needed: int) -> _native.Samples:
        return self._samples

    def available(self, positions: range) -> range:
        return positions

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_again, (self._arguments, self.law.request, self.digest)


# The files that are loaded, each set under its random key. With this cache, the children of a fork need not
# read the files again for each slice that they are sent.
_LOADED: weakref.WeakValueDictionary[bytes, _Loaded] = weakref.WeakValueDictionary()


def _load_again(arguments: tuple[list[str], Typed, int, bytes], request: str, digest: int) -> _Loaded:
    loaded = _LOADED.get(arguments[-1]) or _Loaded(*arguments)
    if (loaded.law.request, loaded.digest) != (request, digest):
        raise _native.Error(f"{arguments[0][0]} has changed since the run was pickled")
    return loaded


def read(
    *paths: FilePath, field: object = None, threads: Number | None = None, **spec: Unpack[SpecKeywords]
) -> Run:
    """The samples of files or folders of JSON Lines, CSV or Parquet, with every digit.

    They are read once, held to their manifests, and kept compactly in a temporary file. The spec is for
    files with no manifest.

    >>> import idealctl
    >>> run = idealctl.sample(max_norm=2**200, samples=5)
    >>> run.write("run.parquet")
    >>> list(idealctl.read("run.parquet")) == list(run)
    True
    """
    count = _keywords.threads(threads)
    loaded = _Loaded([os.fspath(path) for path in paths], _keywords.read(field, spec), count, os.urandom(16))
    return Run(loaded, range(loaded.count), count)


def verify(
    *inputs: Inputs, field: object = None, threads: Number | None = None, **spec: Unpack[SpecKeywords]
) -> int:
    """Checks that every sample of some files, jobs or runs is the factored ideal that it claims to be.

    It gives their number, or raises `Error` at the first that is not.

    >>> import idealctl
    >>> idealctl.sample(samples=100).write("run.csv")
    >>> idealctl.verify("run.csv")
    100
    """
    texts = _keywords.read(field, spec).texts
    return _native.verify(native_inputs(inputs), texts, _keywords.threads(threads))


def replay(manifest: FilePath | Mapping[str, Any], *, threads: Number | None = None) -> Run:
    """Draws a manifest's run again from its seed and gives it, or raises `Error` if the digests differ.

    It does not read the file beside the manifest, as `verify` does.

    >>> import idealctl
    >>> idealctl.replay(idealctl.sample(seed=1).manifest())
    <Run: 10 samples of ideals of x^2 + 1 with norm at most 10^18; seed 1>
    """
    count = _keywords.threads(threads)
    if isinstance(manifest, Mapping):
        claim = _native.Claim.parse(json.dumps(dict(manifest)))
    else:
        claim = _native.Claim.read(manifest)
    spec, seed, start, end = claim.run()
    law = Law(spec)
    claim.check(sampler(law), count)
    return Run(Drawn(law, seed), range(start, end), count)
