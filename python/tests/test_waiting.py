"""Long work lets other threads run, shows its progress, and stops at Ctrl-C."""

import os
import pty
import signal
import subprocess
import threading
import time

import pytest
from conftest import COMMAND, python

import idealctl

# None of these would end within a minute.
SLOW = "idealctl.sample('x^8-x-1', max_norm=2**4096, samples=10**6, table_bound=100)"
LONG = "idealctl.sample(samples=10**15, threads=1)"
ENDLESS = [
    (f"{SLOW}[0]", "drawing"),
    (f"{SLOW}.write('run.jsonl')", "writing"),
    (f"sum(1 for _ in {LONG})", "drawing"),
    (f"{LONG}.stats()", "drawing"),
    (f"import pyarrow; pyarrow.table({SLOW})", "drawing"),
    (f"import polars; polars.DataFrame({SLOW})", "drawing"),
    ("idealctl.split('(x^2+x+1)^32+2^60001', 2)", "splitting"),
    ("idealctl.count('x^64-x-1', max_norm=10**9)", "counting"),
    ("idealctl.sample('x^64-x-1', table_bound=2**26)[0]", "preparing the table"),
    (
        "idealctl.sample('x', max_norm=2**4096, max_prime=10**5, squarefree=True)[0]",
        "trying the restrictions",
    ),
    ("idealctl.connect(threads=1).submit(samples=10**14, keep='stats').wait()", "drawing"),
]


@pytest.mark.parametrize(("work", "label"), ENDLESS)
def test_progress_shows_in_a_terminal_and_ctrl_c_stops_the_work(work, label):
    # The reader of an Arrow stream raises an error of its own first, and catching that must not hide Ctrl-C.
    script = f"""
import idealctl, signal, time
# A shell has its background jobs ignore the signal.
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    try:
        {work}
    except Exception:
        for _ in range(10**6): pass
except KeyboardInterrupt:
    # The work has stopped once a while passes in which this process takes next to no processor time.
    while True:
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.01:
            break
    print(idealctl.sample(seed=1)[2].norm)
"""
    terminal, stderr = pty.openpty()
    with python(script, stderr=stderr) as process:
        try:
            os.close(stderr)
            shown = b""
            while f"{label}: ".encode() not in shown:
                shown += os.read(terminal, 1000)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "12078454797235021\n"
            assert b"\r\x1b[K\r" in os.read(terminal, 10**5)
        finally:
            process.kill()
            os.close(terminal)
    assert [name for name in os.listdir() if name != "data"] == []


def test_other_threads_run_while_one_waits_for_a_sample():
    script = f"""
import idealctl, threading, time
threading.Thread(target=lambda: {SLOW}[0], daemon=True).start()
for _ in range(50):
    time.sleep(0.01)
print(threading.active_count())
"""
    with python(script) as process:
        try:
            assert process.communicate(timeout=60) == ("2\n", "")
        finally:
            process.kill()


def test_threads_share_a_run():
    run, found = idealctl.sample(samples=2000), []
    threads = [threading.Thread(target=lambda: found.append([it.norm for it in run])) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == [[ideal.norm for ideal in run]] * 4


def test_the_command_ends_at_ctrl_c_and_leaves_no_file():
    with subprocess.Popen([COMMAND, "--quiet", "sample", "--samples=1e15", "-o", "run.jsonl"]) as process:
        while not os.listdir():
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    assert (process.returncode, os.listdir()) == (130, [])


def test_iterators_that_stand_still_hold_no_threads():
    script = """
import idealctl, os, time
run = idealctl.sample(samples=10**12)
iterators = [iter(run[start:]) for start in range(100)]
assert [next(ideals).index for ideals in iterators] == list(range(100))
assert [next(iterators[0]).index for _ in range(5000)][-1] == 5000
while len(os.listdir("/proc/self/task")) > 1:
    time.sleep(0.05)
print(next(iterators[7]).index)
"""
    with python(script) as process:
        try:
            assert process.communicate(timeout=120) == ("8\n", "")
        finally:
            process.kill()
