"""Jobs in an embedded store, and with a coordinator behind TLS and a token."""

import contextlib
import itertools
import json
import pickle
import shlex
import subprocess
import time
from pathlib import Path

import pytest
from conftest import COMMAND, command

import idealctl

TOKEN = "a token that is long enough"


def eventually(condition):
    for _ in range(6000):
        if condition():
            return True
        time.sleep(0.05)
    return False


def test_a_job_is_drawn_unasked_and_the_command_line_sees_it():
    with idealctl.connect() as store:
        job = store.submit(samples=500, name="mine")
        assert eventually(lambda: job.state == "done")
        assert job.manifest() == json.loads(command("manifest", "mine").stdout)
        assert job.stats(smooth=1e6) == idealctl.sample(samples=500, seed=job.seed).stats(smooth=1e6)
        store.job("mine").extend(600)
        assert job.wait()[-1] == idealctl.sample(start=599, seed=job.seed)[0]
    assert command("verify", job.id).stdout.startswith("ok: 600 samples")
    assert [(len(it), it.name) for it in store.jobs()] == [(600, "mine")]
    store.job("mine").delete()
    with pytest.raises(ValueError, match="mine"):
        store.job("mine")


def test_an_endless_job_is_read_as_it_goes_and_cancelled():
    with idealctl.connect(threads=1) as store:
        job = store.submit(samples=10**14, seed=1)
        assert job[1000] == idealctl.sample(start=1000, seed=1)[0]
        for part in [slice(None), slice(5, None, 3)]:
            first = list(itertools.islice(job[part], 20_000))
            assert first == list(idealctl.sample(samples=10**14, seed=1)[part][:20_000])
        with pytest.raises(TimeoutError):
            job.wait(timeout=0.1)
        job.cancel()
        for attempt in [job.wait, lambda: job[-1]]:
            with pytest.raises(idealctl.Error, match="was cancelled"):
                attempt()
        with pytest.warns(UserWarning, match="but the run has"):
            assert 1000 < job.stats()["samples"] < 10**14
        assert job.resume().state in ("waiting", "running")


def test_a_job_that_is_waited_for_goes_before_an_endless_one_which_then_goes_on():
    with idealctl.connect(threads=1) as store:
        endless = store.submit(samples=10**14, keep="stats")
        store.submit(samples=10).wait(timeout=300)
        done = endless.status()["done"]
        assert eventually(lambda: endless.status()["done"] > done)


def test_a_job_that_keeps_statistics_draws_its_samples_again():
    with idealctl.connect() as store:
        job, run = (
            store.submit(samples=200, seed=1, keep="stats").wait(),
            idealctl.sample(samples=200, seed=1),
        )
        assert (job.stats(), job[7], job.manifest()) == (run.stats(), run[7], run.manifest())


def test_damage_to_the_store_is_told(capfd):
    job = command("submit", samples=5).stdout.strip()
    Path("data/catalog/db").write_bytes(b"\xff" * 10_000)
    with idealctl.connect() as store:
        assert len(store.job(job)) == 5
    assert "damaged" in capfd.readouterr().err


def test_a_bad_job_is_refused():
    with idealctl.connect() as store:
        for spec, cause in [({}, "samples"), ({"field": "x^2"}, "reducible"), ({"keep": "all"}, "keep")]:
            with pytest.raises(ValueError, match=cause):
                store.submit(**spec, samples=5 if spec else None)
        assert store.jobs() == []


@contextlib.contextmanager
def daemon(*words):
    with subprocess.Popen(
        [COMMAND, *words, "--token-file=token"], stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_remote_job_needs_the_token_and_the_authority():
    Path("token").write_text(TOKEN)
    subprocess.run(
        shlex.split(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout tls.key -out tls.crt "
            "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
        ),
        check=True,
        capture_output=True,
    )
    with daemon(
        "coordinator", "--listen=127.0.0.1:0", "--tls-cert=tls.crt", "--tls-key=tls.key"
    ) as coordinator:
        url = next(line for line in coordinator.stderr if "listening on" in line).split()[-1]
        with pytest.raises(idealctl.Error, match="token"):
            idealctl.connect(url, token=TOKEN + "!", tls_ca="tls.crt").jobs()
        with pytest.raises(idealctl.Error, match="(?i)certificate"):
            idealctl.connect(url, token=TOKEN).jobs()
        job = idealctl.connect(url, token=TOKEN, tls_ca="tls.crt").submit("x^3-2", samples=300, seed=1)
        assert job.state == "waiting"
        assert TOKEN.encode() not in pickle.dumps(job)
        with daemon("worker", f"--coordinator={url}", "--tls-ca=tls.crt"):
            job.wait(timeout=120)
        again = idealctl.connect(url, token_file="token", tls_ca="tls.crt").job(job.id)
        assert list(again) == list(idealctl.sample("x^3-2", samples=300, seed=1))
    with pytest.raises(TimeoutError):
        job.wait(timeout=0.1)
