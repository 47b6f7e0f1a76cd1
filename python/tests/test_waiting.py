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

# None of these would end within an hour.
SLOW = "idealctl.sample('x^8-x-1', max_norm=2**4096, samples=10**6, table_bound=100)"
LONG = "idealctl.sample(samples=10**15, threads=1)"
ENDLESS = [
    f"{SLOW}[0]",
    f"{SLOW}.write('run.jsonl')",
    f"sum(1 for _ in {LONG})",
    f"{LONG}.stats()",
    f"pyarrow.table({SLOW})",
    "idealctl.split('(x^2+x+1)^32+2^60001', 2)",
    "idealctl.connect(threads=1).submit(samples=10**14, keep='stats').wait()",
]


@pytest.mark.parametrize("work", ENDLESS)
def test_progress_shows_in_a_terminal_and_ctrl_c_stops_the_work(work):
    script = f"""
import idealctl, os{", pyarrow" * ("pyarrow" in work)}
try:
    {work}
except KeyboardInterrupt:
    print(idealctl.sample(seed=1)[2].norm)
"""
    terminal, stderr = pty.openpty()
    with python(script, stderr=stderr) as process:
        try:
            os.close(stderr)
            shown = b""
            while b" so far" not in shown and b" left" not in shown:
                shown += os.read(terminal, 1000)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "12078454797235021\n"
            assert os.read(terminal, 10**5).endswith(b"\r\x1b[K\r")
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
