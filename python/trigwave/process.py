"""Starts the runner, shows its progress, and passes Ctrl-C on to it."""

import contextlib
import errno
import os
import pty
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass

from .worker import Call, start

_BAR = re.compile(r"\[[# ]+\] ")
_PROGRESS_LINE = re.compile(r".*: \d+ %, .* left$|case \d+ of \d+")


@dataclass
class Ended:
    code: int
    output: str
    messages: list[str]  # the lines of standard error, without progress and warnings


def execute(command: list[str], shows_progress: bool) -> Ended:
    # The runner draws its bar only on a terminal.
    draws_bar = shows_progress and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    reading_end, writing_end = pty.openpty() if draws_bar else os.pipe()
    display = _Display(shows_progress)
    with tempfile.TemporaryFile() as output:
        try:
            try:
                runner = _launch(command, output.fileno(), writing_end)
            finally:
                os.close(writing_end)
            _follow(runner, reading_end, display)
        finally:
            os.close(reading_end)
            display.erase_bar()
        output.seek(0)
        return Ended(runner.wait(), os.fsdecode(output.read()), display.messages)


def _launch(command: list[str], output: int, errors: int) -> "Call | subprocess.Popen[bytes]":
    """A script that stands in for the runner is started each time, and so is mpirun."""
    if any("\0" in word for word in command):
        raise ValueError("embedded null byte")
    if command[0] != "mpirun":
        with open(command[0], "rb") as program, contextlib.suppress(ConnectionError):
            if program.read(4) == b"\x7fELF":
                return Call(command, output, errors)
    return start(command, subprocess.DEVNULL, output, errors)


class _Display:
    def __init__(self, shows_progress: bool) -> None:
        self.shows_progress = shows_progress
        self.messages: list[str] = []
        self.bar_width = 0

    def take(self, line: str) -> None:
        if _BAR.match(line):
            print("\r" + line.ljust(self.bar_width), end="", file=sys.stderr, flush=True)
            self.bar_width = len(line)
        elif _PROGRESS_LINE.match(line):
            if self.shows_progress:
                self.erase_bar()
                print(line, file=sys.stderr, flush=True)
        elif line and not line.startswith("warning: "):  # those come from the summary
            self.messages.append(line)

    def erase_bar(self) -> None:
        if self.bar_width > 0:
            print("\r" + " " * self.bar_width, end="\r", file=sys.stderr, flush=True)
        self.bar_width = 0


def _follow(runner: "Call | subprocess.Popen[bytes]", stream: int, display: _Display) -> None:
    try:
        for line in _lines(stream):
            display.take(line)
        runner.wait()
    except KeyboardInterrupt:
        # It writes a checkpoint first. A second Ctrl-C does not wait for that.
        runner.send_signal(signal.SIGINT)
        for line in _lines(stream):
            display.take(line)
        runner.wait()
        raise
    finally:
        runner.kill()
        runner.wait()


def _lines(stream: int) -> Iterator[str]:
    """Each line, and each drawing of the bar."""
    rest = b""
    while chunk := _read(stream):
        *lines, rest = re.split(rb"[\r\n]|\x1b\[K", rest + chunk)
        yield from (line.decode(errors="replace") for line in lines)
    yield rest.decode(errors="replace")


def _read(stream: int) -> bytes:
    try:
        return os.read(stream, 65536)
    except OSError as error:
        if error.errno == errno.EIO:  # how a terminal ends
            return b""
        raise
