"""Measures what Python adds to the command line, on the default spec. It needs the package, and pyarrow.

Each side is a process of its own. Ratios of CPU time are medians of rounds in which all sides share one
processor, so that a machine's drift meets them alike.
"""

import os
import signal
import statistics
import subprocess
import sys
import time
from pathlib import Path

SAMPLES = 2_000_000
ROUNDS = 3
COMMAND = str(Path(sys.executable).with_name("idealctl"))
READERS = {
    "iterating over norms": "for ideal in run: ideal.norm",
    "iterating over factors": "for ideal in run: ideal.factors",
    "an Arrow table": "import pyarrow; pyarrow.table(run)",
    "an Arrow stream": "import pyarrow\nfor batch in pyarrow.RecordBatchReader.from_stream(run): pass",
}
SLOW = "idealctl.sample('x^3-2', max_norm=2**4096, samples=10**6)"


def start(reader: str, samples: int, threads: int | None) -> subprocess.Popen[bytes]:
    script = f"import idealctl\nrun = idealctl.sample(samples={samples}, threads={threads})\n{reader}"
    return subprocess.Popen([sys.executable, "-c", script])


def seconds_and_megabytes(process: subprocess.Popen[bytes]) -> tuple[float, float]:
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        sys.exit(f"{process.args!r} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def ratio(reader: str) -> float:
    words = [COMMAND, "--quiet", "sample", f"--samples={SAMPLES}", "--threads=1"]
    sides = [start(reader, SAMPLES, 1), subprocess.Popen(words, stdout=subprocess.DEVNULL)]
    for side in sides:
        os.sched_setaffinity(side.pid, {min(os.sched_getaffinity(0))})
    ours, theirs = (seconds_and_megabytes(side)[0] for side in sides)
    return ours / theirs


def seconds_to_stop() -> float:
    # If a shell has told us to ignore the signal, the child would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    script = f"import idealctl\ntry: list({SLOW})\nexcept KeyboardInterrupt: pass"
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        time.sleep(5)
        began = time.monotonic()
        process.send_signal(signal.SIGINT)
    return time.monotonic() - began


def main() -> None:
    for name, reader in READERS.items():
        median = statistics.median(ratio(reader) for _ in range(ROUNDS))
        peaks = [seconds_and_megabytes(start(reader, samples, None))[1] for samples in (10**6, 10**7)]
        print(f"{name}: {median:.2f} times `sample`; {peaks[0]:.0f} MB at 10^6, {peaks[1]:.0f} MB at 10^7")
    print(f"from Ctrl-C to the end, at 4096 bits: {seconds_to_stop():.2f} s")


if __name__ == "__main__":
    main()
