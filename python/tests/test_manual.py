"""The examples in the docstrings, the manual and the notebook run, and give what they show."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

import idealctl

CHECKOUT = Path(__file__).parents[2]


def test_the_docstrings():
    names = [module.name for module in pkgutil.iter_modules(idealctl.__path__, "idealctl.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["idealctl", *names]]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(page):
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", (CHECKOUT / page).read_text("utf-8"), re.DOTALL))
    test = doctest.DocTestParser().get_doctest(examples, {}, page, page, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert result.failed == 0 < result.attempted


def test_the_notebook_shows_a_formula_a_figure_and_progress():
    notebook = nbformat.read(CHECKOUT / "examples/sweep.ipynb", as_version=4)
    endless = "idealctl.connect(threads=1).submit(samples=10**14, keep='stats')"
    wait = f"import contextlib\nwith contextlib.suppress(TimeoutError): {endless}.wait(3)"
    notebook.cells.append(nbformat.v4.new_code_cell(wait))
    shown = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, cell, index):
            shown.extend(message["content"].get("data", {}).items())
            return super().process_message(message, cell, index)

    Client(notebook, timeout=300).execute()
    for kind, start in [("text/latex", "$("), ("image/svg+xml", "<svg"), ("text/html", "<progress")]:
        assert any(found == kind and text.startswith(start) for found, text in shown), kind
