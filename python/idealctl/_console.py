"""Remarks and progress, in a terminal and in a notebook. The compiled module calls these."""

from __future__ import annotations

import html
import os
import sys
import threading
import warnings
from typing import Any

_is_quiet = False


def set_quiet(quiet: bool = True) -> None:
    """Turns progress and notes off, or on again. Warnings stay, and are Python's own."""
    global _is_quiet
    _is_quiet = quiet


def note(text: str) -> None:
    if not _is_quiet and sys.stderr is not None:
        print(f"idealctl: {text}", file=sys.stderr)


def warn(text: str) -> None:
    """Warns at the caller's line, and not at one of ours."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, stacklevel=level)


class Progress:
    """One line that is rewritten, and goes away at the end."""

    def __init__(self) -> None:
        self._is_on_terminal = False
        self._output: Any = None

    def show(self, text: str, share: float | None) -> None:
        if _is_quiet or threading.current_thread() is not threading.main_thread():
            return
        if _is_in_notebook():
            from IPython.display import display

            value = "" if share is None else f" value='{share:.3f}'"
            forms = {"text/plain": text, "text/html": f"<progress{value}></progress> {html.escape(text)}"}
            if self._output is None:
                self._output = display(forms, raw=True, display_id=True)
            else:
                self._output.update(forms, raw=True)
        elif sys.stderr is not None and sys.stderr.isatty():
            # A line that wraps could not be written over.
            self._write(text[: _terminal_width() - 1])

    def make_way(self) -> None:
        """Clears a terminal's line, on which the caller may be about to print."""
        if self._is_on_terminal:
            self._write("")

    def close(self) -> None:
        self.make_way()
        if self._output is not None:
            self._output.update({"text/plain": ""}, raw=True)
            self._output = None

    # The reader of an Arrow stream may drop it before its end, and the line must go away then too.
    __del__ = close

    def _write(self, text: str) -> None:
        self._is_on_terminal = bool(text)
        print(f"\r\x1b[K{text}\r", end="", file=sys.stderr, flush=True)


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _terminal_width() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80
