"""These tests run against an installed wheel, each in an empty folder."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = str(Path(sys.executable).with_name("idealctl"))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("IDEALCTL_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("IDEALCTL_DATA_DIR", str(tmp_path / "data"))


def flags(spec):
    named = {"--" + name.rstrip("_").replace("_", "-"): value for name, value in spec.items()}
    return [flag if value is True else f"{flag}={value}" for flag, value in named.items()]


def command(*words, check=True, **spec):
    return subprocess.run([COMMAND, *words, *flags(spec)], capture_output=True, text=True, check=check)


def printed(**spec):
    return [json.loads(line) for line in command("sample", **spec).stdout.splitlines()]


def as_printed(ideal):
    def present(entries):
        return {key: value for key, value in entries.items() if value is not None}

    def label(product):
        return {} if product.class_ is None else {"class": list(map(str, product.class_))}

    factors = [
        present({"p": str(P.p), "e": P.e, "f": P.f, "gen": P.gen, "exp": P.exp, "element": P.element})
        | label(P)
        for P in ideal.factors
    ]
    extras = present({"degree": ideal.degree, "element": ideal.element, "unit": ideal.unit})
    return {"index": ideal.index, "norm": str(ideal.norm), "factors": factors, **extras, **label(ideal)}


def python(script, **options):
    """A process that runs the script, with its output in pipes."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen([sys.executable, "-u", "-c", script], **options)
