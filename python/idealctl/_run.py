"""Runs: lazy sequences of samples."""

from __future__ import annotations

import atexit
import dataclasses
import itertools
import json
import operator
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol, SupportsIndex, TypeAlias, overload

from . import _frame, _keywords, _native
from ._field import Field
from ._ideal import Ideal
from ._keywords import FilePath, Number, SpecKeywords, optional_text
from ._law import Law, sampler
from ._report import Stats

if TYPE_CHECKING:
    from typing_extensions import Unpack

Inputs: TypeAlias = "Run | FilePath | Iterable[Run | FilePath]"

# After Ctrl-C, Python may end before a `write` has.
atexit.register(_native.remove_unfinished_files)


class Source(Protocol):
    """Where a run's samples are."""

    @property
    def law(self) -> Law: ...

    @property
    def seed(self) -> int | None: ...

    def samples(self, needed: int) -> _native.Samples:
        """A handle, for this process only, that can give the samples at the positions below `needed`."""

    def available(self, positions: range) -> range:
        """Waits for the first of `positions`, and gives the longest prefix whose samples need no waiting."""


@dataclasses.dataclass(frozen=True)
class Drawn:
    """Samples that are drawn from their seed each time they are needed."""

    law: Law
    seed: int

    def samples(self, needed: int) -> _native.Samples:
        return sampler(self.law).samples(self.seed)

    def available(self, positions: range) -> range:
        return positions


# polars would take a collections.abc.Sequence for a list of objects, and pass over its Arrow stream.
class Run:
    """A lazy sequence of samples, from `sample`, `read`, `replay` or a job.

    Any index can be had at once, and a slice is a run too. Iteration draws a little ahead on all cores, in
    flat memory. A run can be pickled, and used after a fork.

    >>> import idealctl
    >>> run = idealctl.sample(field="x^3-2", max_norm=10**30, samples=10**12, seed=1)
    >>> len(run), run[-1].index, [ideal.index for ideal in run[10:20:4]]
    (1000000000000, 999999999999, [10, 14, 18])
    """

    def __init__(self, source: Source, positions: range, threads: int) -> None:
        self._source = source
        self._positions = positions
        self._threads = threads

    @property
    def seed(self) -> int | None:
        """The seed, unless the samples come from files that record none, or several."""
        return self._source.seed

    @property
    def spec(self) -> dict[str, Any]:
        """The keywords of its spec with every default spelled out, apart from seed, start and samples."""
        return dict(json.loads(self._source.law.request))

    @property
    def field(self) -> Field:
        return self._source.law.field

    def __len__(self) -> int:
        return len(self._positions)

    @overload
    def __getitem__(self, place: SupportsIndex) -> Ideal: ...

    @overload
    def __getitem__(self, place: slice) -> Run: ...

    def __getitem__(self, place: SupportsIndex | slice) -> Ideal | Run:
        if isinstance(place, slice):
            return Run(self._source, self._positions[place], self._threads)
        number = operator.index(place)
        if not -len(self) <= number < len(self):
            raise IndexError(f"the index is out of range: the run has {len(self):,} samples")
        (ideal,) = self[number : number + 1 or None]
        return ideal

    def __iter__(self) -> Iterator[Ideal]:
        law, rest = self._source.law, self._positions
        # The threads of a parent are gone after a fork, so its child starts its own for the rest.
        while rest:
            process, batches = os.getpid(), self._select(self._source.available(rest)).batches()
            try:
                while os.getpid() == process and (batch := batches.next()) is not None:
                    indices, records = batch
                    rest = rest[len(indices) :]
                    yield from map(Ideal, itertools.repeat(law), indices, records)
            finally:
                batches.close()

    def __reversed__(self) -> Iterator[Ideal]:
        return iter(self[::-1])

    def __repr__(self) -> str:
        return f"<Run: {self._describe()}>"

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The samples for pyarrow, polars or DuckDB. No number is rounded, and all sort in numeric order.

        Norms and primes are int64 if the bound is below 2^63, decimals if it has at most 38 digits, and
        otherwise text with zeros in front. polars lets a sum of int64 wrap around, so cast it to Int128 first.
        """
        return self._select(self._positions).arrow_stream()

    def to_pandas(self) -> Any:
        """A frame with a row for each sample, whose norms and primes are Python's integers."""
        return _frame.frame(self, self.field.q is not None, self.spec)

    def write(self, path: FilePath, format: str | None = None) -> None:
        """Writes the file and the manifest that `idealctl sample -o` would. The extension names the format."""
        self._select(self._positions).write(path, format)

    def stats(self, smooth: Number | Iterable[Number] = ()) -> Stats:
        """Estimates with 95% intervals, and for each bound in `smooth` the share of smooth samples."""
        bounds = _keywords.several("smooth", smooth)
        return Stats(self._select(self._positions).stats(bounds))

    def manifest(self) -> dict[str, Any]:
        """The spec, the seed and digests of the samples, for `replay`. It has to draw or read them all."""
        return dict(json.loads(self._select(self._positions).manifest()))

    def _describe(self) -> str:
        samples = "1 sample" if len(self) == 1 else f"{len(self):,} samples"
        seed = "" if self.seed is None else f"; seed {self.seed}"
        return f"{samples} of {self._source.law.spec.description}{seed}"

    def _select(self, positions: range) -> _native.Samples:
        if not positions:
            return self._source.samples(0).select(max(positions.start, 0), 1, 0, self._threads)
        step = positions.step if len(positions) > 1 else 1
        samples = self._source.samples(max(positions[0], positions[-1]) + 1)
        return samples.select(positions[0], step, len(positions), self._threads)

    def _input(self) -> _native._Input:
        return self._select(self._positions)


def sample(
    field: object = None,
    *,
    start: Number | None = None,
    threads: Number | None = None,
    **spec: Unpack[SpecKeywords],
) -> Run:
    """Checks a spec, and gives its run. Nothing is drawn yet.

    field       Text, or a polynomial or field of Sage, cypari2 or SymPy. The default is x^2+1.
    max_norm    The inclusive bound on the norm, 10**18 by default.
    q, modulus, max_degree
                For a function field over F_q, with a bound on the degree of the norm.
    samples     How many, 10 by default. The first has the index `start`.
    seed        An unsigned 64-bit integer. The default is random, and `run.seed` gives it.
    prime, residue_degree, max_prime, min_prime, min_norm, min_degree, squarefree, coprime_to, principal,
    class_, elements
                Restrictions. `class_` is the flag --class, and takes a label such as (2, 0).
    classes     Whether ideals and their factors have their ideal class, as `class_`.
    algorithm, force, table_bound, grid, stream_version
                The method.
    threads     How many threads draw, one for each core by default. The samples do not depend on it.

    `idealctl sample --help` explains each. A number is an integer or text, such as "2^256" or "1e30".

    >>> import idealctl
    >>> idealctl.sample(field="Q(zeta_256)", prime=True, min_norm=2**199, max_norm=2**200)[0].norm.bit_length()
    200
    """
    texts, home = _keywords.read(field, spec)
    seed = _native.seed(optional_text("seed", texts.pop("seed", None)))
    samples = optional_text("samples", texts.pop("samples", None))
    indices = range(*_native.indices(optional_text("start", start), samples))
    return Run(Drawn(Law(_native.Spec(texts), home), seed), indices, _keywords.threads(threads))


def stats(
    *inputs: Inputs,
    smooth: Number | Iterable[Number] = (),
    field: object = None,
    threads: Number | None = None,
    **spec: Unpack[SpecKeywords],
) -> Stats:
    """Statistics of runs, jobs, files and folders, as `idealctl stats` makes them.

    Runs of one spec are pooled, and runs that differ in their bound are compared. The spec is for files with
    no manifest.

    >>> import idealctl
    >>> sweep = idealctl.stats(idealctl.sample(max_norm=10**e, samples=100) for e in (6, 9))
    >>> [run["spec"]["max_norm"] for run in sweep["runs"]]
    ['1000000', '1000000000']
    """
    bounds, texts = _keywords.several("smooth", smooth), _keywords.read(field, spec).texts
    return Stats(_native.stats(native_inputs(inputs), bounds, texts, _keywords.threads(threads)))


def native_inputs(inputs: Iterable[Inputs]) -> list[_native._Input]:
    """Flattens runs, paths and lists of them into the inputs that the compiled module takes."""
    found: list[_native._Input] = []
    for given in inputs:
        if isinstance(given, Run):
            found.append(given._input())
        elif isinstance(given, str | os.PathLike):
            found.append(os.fspath(given))
        elif isinstance(given, Iterable):
            found.extend(native_inputs(given))
        else:
            raise TypeError(f"expected a run, a job or a path, not {type(given).__name__}")
    return found
