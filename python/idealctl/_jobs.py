"""Jobs, in a store of this process's own or with a coordinator elsewhere."""

from __future__ import annotations

import functools
import json
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from . import _keywords, _native
from ._keywords import FilePath, Number, SpecKeywords, optional_text
from ._law import Law
from ._report import Stats
from ._run import Drawn, Run, stats

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


def connect(
    url: str | None = None,
    *,
    data_dir: FilePath | None = None,
    token: str | None = None,
    token_file: FilePath | None = None,
    tls_ca: FilePath | None = None,
    threads: Number | None = None,
) -> Coordinator:
    """Reaches the coordinator at `url`, or embeds one on a data folder.

    As for the command line, the defaults come from IDEALCTL_COORDINATOR, IDEALCTL_DATA_DIR, IDEALCTL_TOKEN
    and IDEALCTL_TLS_CA. `tls_ca` is the PEM certificate of the authority to trust.

    >>> import idealctl
    >>> with idealctl.connect(data_dir="data") as store:
    ...     job = store.submit(field="x^3-2", samples=1000, seed=1).wait()
    ...     job.state, job[5] == idealctl.sample(field="x^3-2", seed=1)[5]
    ('done', True)
    """
    if url is not None and data_dir is not None:
        raise ValueError("give url or data_dir, and not both")
    if data_dir is None:
        url = url or os.environ.get("IDEALCTL_COORDINATOR") or None
    paths = [
        data_dir or os.environ.get("IDEALCTL_DATA_DIR"),
        token_file,
        tls_ca or os.environ.get("IDEALCTL_TLS_CA"),
    ]
    data_dir, token_file, tls_ca = (os.path.abspath(path) if path else None for path in paths)
    coordinator = Coordinator(url, data_dir, token, token_file, tls_ca, _keywords.threads(threads))
    coordinator._session()
    return coordinator


class Coordinator:
    """The queue and the store, as `connect` gives them.

    An embedded one draws the jobs that are submitted, one at a time, while this process lives. A job that is
    waited for goes first. A pickle of it holds no `token`.
    """

    def __init__(
        self,
        url: str | None,
        data_dir: str | None,
        token: str | None,
        token_file: str | None,
        tls_ca: str | None,
        threads: int,
    ) -> None:
        self._url, self._data_dir, self._threads = url, data_dir, threads
        self._token, self._token_file, self._tls_ca = token, token_file, tls_ca
        # The session, under the id of its process, since the child of a fork needs its own.
        self._sessions: dict[int, _native.Session] = {}

    def submit(
        self,
        field: object = None,
        *,
        name: str = "",
        keep: Literal["samples", "stats"] = "samples",
        shard_size: Number | None = None,
        **spec: Unpack[SpecKeywords],
    ) -> Job:
        """Queues a job, and returns at once. It takes the keywords of `idealctl.sample`, and needs `samples`.

        With keep="stats" only statistics are stored, and samples are drawn again when they are read.
        """
        texts, home = _keywords.read(field, spec)
        job_id = self._session().submit(texts, name, keep, optional_text("shard_size", shard_size))
        return Job(self, self._session().status(job_id), home)

    def job(self, id_or_name: str) -> Job:
        return Job(self, self._session().status(id_or_name))

    def jobs(self) -> list[Job]:
        return [Job(self, status) for status in self._session().jobs()]

    def close(self) -> None:
        """Stops drawing, and lets go of the data folder. Its jobs stay, and any later call opens it again."""
        session = self._sessions.pop(os.getpid(), None)
        if session is not None:
            session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return Coordinator, (self._url, self._data_dir, None, self._token_file, self._tls_ca, self._threads)

    def __repr__(self) -> str:
        return f"<Coordinator: {self._url or self._data_dir or 'the default data folder'}>"

    def _session(self) -> _native.Session:
        process = os.getpid()
        if process not in self._sessions:
            self._sessions[process] = _native.Session(
                self._url, self._data_dir, self._token, self._token_file, self._tls_ca, self._threads
            )
        return self._sessions[process]


class _Stored:
    """The samples of a job."""

    def __init__(self, coordinator: Coordinator, job_id: str, seed: int, is_kept: bool, home: Any) -> None:
        self.coordinator, self.id, self.seed, self._home = coordinator, job_id, seed, home
        self._is_kept = is_kept

    @functools.cached_property
    def law(self) -> Law:
        return Law(self.coordinator._session().open(self.id)[0], self._home)

    def samples(self, needed: int) -> _native.Samples:
        stored = self.coordinator._session().open(self.id)[1]
        if stored is None:
            return Drawn(self.law, self.seed).samples(needed)
        self.wait(needed, None)
        return stored

    def available(self, positions: range) -> range:
        if not self._is_kept or positions[0] >= positions[-1]:
            return positions
        ready = self.wait(positions.start + 1, None)
        return range(positions.start, min(ready, positions.stop), positions.step)

    def wait(self, needed: int | None, timeout: float | None) -> int:
        """Waits for the first `needed` samples, or for all, and gives how many are ready."""
        session = self.coordinator._session()
        try:
            return session.wait(self.id, needed, timeout)
        except KeyboardInterrupt:
            session.pause()
            raise


class Job(Run):
    """A run that a coordinator stores. Reading a sample that is not drawn yet waits for it."""

    def __init__(self, coordinator: Coordinator, status: str, home: Any = None) -> None:
        entries = json.loads(status)
        is_kept = entries["keep"] == "samples"
        self._stored = _Stored(coordinator, entries["id"], int(entries["seed"]), is_kept, home)
        self._name: str = entries["name"]
        super().__init__(self._stored, range(entries["samples"]), coordinator._threads)

    @property
    def id(self) -> str:
        return self._stored.id

    @property
    def name(self) -> str:
        return self._name

    @property
    def state(self) -> str:
        """One of waiting, running, done, cancelled and failed, as it is now."""
        return str(self.status()["state"])

    def status(self) -> dict[str, Any]:
        """What `idealctl status --json` prints."""
        entries = dict(json.loads(self._session().status(self.id)))
        self._positions = range(entries["samples"])
        return entries

    def wait(self, timeout: float | None = None) -> Self:
        """Waits until the job is done.

        It raises `Error` if the job fails or is cancelled, and TimeoutError after `timeout` seconds.

        Ctrl-C leaves the job in the queue, and stops an embedded store's drawing until the next wait.
        """
        self._stored.wait(None, timeout)
        self.status()
        return self

    def cancel(self) -> None:
        """Stops the job, and keeps what it has drawn."""
        self._session().cancel(self.id)

    def resume(self) -> Self:
        """Queues the job again, after it was cancelled or has failed."""
        self._session().resume(self.id)
        return self

    def extend(self, samples: Number) -> Self:
        """Raises the job's number of samples to this total."""
        self._session().extend(self.id, _keywords.text("samples", samples))
        self.status()
        return self

    def delete(self) -> None:
        """Removes the job and its samples from the store."""
        self._session().delete(self.id)

    def stats(self, smooth: Number | Iterable[Number] = ()) -> Stats:
        """The job's statistics, as `Run.stats` gives them, but without waiting.

        An unfinished job is counted as far as it has come, with a warning.
        """
        return stats(self, smooth=smooth, threads=self._threads)

    def manifest(self) -> dict[str, Any]:
        """The spec, the seed and the stored digests, once the job is done."""
        return dict(json.loads(self.wait()._session().manifest(self.id)))

    def __repr__(self) -> str:
        return f"<Job {self.id}: {self._describe()}>"

    def _input(self) -> _native._Input:
        return self._session(), self.id

    def _session(self) -> _native.Session:
        return self._stored.coordinator._session()
