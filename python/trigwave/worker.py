"""Keeps a runner that has loaded its libraries, and has it make a process for each call."""

import contextlib
import os
import resource
import signal
import socket
import subprocess
import threading
import weakref


class _Worker:
    """It ends when nothing refers to it any more, or when Python does."""

    def __init__(self, program: str, conditions: object) -> None:
        self.conditions = conditions
        self.requests, other_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with other_end:
            self.process = start([program, "--worker"], other_end.fileno(), subprocess.DEVNULL,
                                 subprocess.DEVNULL)
        self.end = weakref.finalize(self, _end, self.requests, self.process)


def _end(requests: socket.socket, process: "subprocess.Popen[bytes]") -> None:
    requests.close()
    process.kill()
    process.wait()


class Call:
    """A command that a worker carries out. It has those methods of a Popen that are needed."""

    def __init__(self, command: list[str], output: int, errors: int) -> None:
        self.worker = _pool.worker_for(command[0])
        self.returncode: int | None = None
        stream, other_end = socket.socketpair()
        with stream:
            with other_end:
                socket.send_fds(self.worker.requests, [b"\0"], [other_end.fileno(), output, errors])
            self.answers = stream.makefile("rb")
            if not (first := self.answers.readline()):
                self.answers.close()
                raise ConnectionError("the runner is no worker")
            self.pid = int(first)
            stream.sendall(b"".join(os.fsencode(word) + b"\0"
                                    for word in [os.getcwd(), *command[1:]]))
            stream.shutdown(socket.SHUT_WR)

    def send_signal(self, number: int) -> None:
        if self.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def wait(self) -> int:
        if self.returncode is None:
            self.returncode = int(self.answers.readline() or -signal.SIGKILL)
            self.answers.close()
        return self.returncode


def start(command: list[str], source: int, output: int, errors: int) -> "subprocess.Popen[bytes]":
    """A process that hears of Ctrl-C only from Python, since mpirun takes a second one badly."""
    # os.environ lacks what a library such as MPI has put into this process's own environment. What
    # a launcher has put there would make the runner one of its ranks.
    is_task = "OMPI_COMM_WORLD_SIZE" in os.environ
    environment = {name: value for name, value in os.environ.items()
                   if not (is_task and name.startswith(("OMPI_", "PMIX_")))
                   or name.startswith("OMPI_ALLOW_")}
    return subprocess.Popen(command, stdin=source, stdout=output, stderr=errors, env=environment,
                            start_new_session=True)


class _Pool:
    """Holds the worker that has started as a new runner would."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.worker: _Worker | None = None

    def worker_for(self, program: str) -> _Worker:
        with open("/proc/self/status", encoding="ascii", errors="replace") as status:
            inherited = [line for line in status if line.startswith(("Umask", "Uid", "Gid"))]
        limits = [resource.getrlimit(getattr(resource, name)) for name in dir(resource)
                  if name.startswith("RLIMIT_")]
        conditions = (program, os.stat(program).st_mtime_ns, dict(os.environ), inherited, limits,
                      os.sched_getaffinity(0))
        with self.lock:
            if (self.worker is None or self.worker.conditions != conditions
                    or self.worker.process.poll() is not None):
                self.worker = _Worker(program, conditions)
            return self.worker

    def forget(self) -> None:
        """A child of Python gets a worker of its own, and must not keep its parent's alive."""
        if self.worker is not None:
            self.worker.end.detach()
            self.worker.requests.close()
            self.worker.process.returncode = 0
        self.lock, self.worker = threading.Lock(), None


_pool = _Pool()
os.register_at_fork(after_in_child=_pool.forget)
