"""Takes from a Python process what macOS or Windows lacks, as far as paramip can tell.

It is copied to `sitecustomize.py`, so that it holds in each process that paramip starts, too. SIMULATED_SYSTEM names
the system.
"""

import io
import os
import select
import signal
import socket
import subprocess
import sys

KILL, SIGKILL = os.kill, signal.SIGKILL


def without_proc(function):
    def call(path=".", *arguments, **keywords):
        if str(path).startswith("/proc/"):
            raise FileNotFoundError(2, "No such file or directory", path)
        return function(path, *arguments, **keywords)

    return call


def remove(module, names):
    for name in names.split():
        delattr(module, name)


def as_macos():
    io.open, os.listdir, os.stat = map(without_proc, (io.open, os.listdir, os.stat))
    remove(os, "sched_getaffinity fork")  # macOS has a fork, but it is not safe
    remove(signal, "sigtimedwait")
    remove(socket, "MSG_NOSIGNAL")


def as_windows():
    from multiprocessing import popen_fork, resource_tracker

    as_macos()
    remove(os, "killpg setpgid setsid")
    remove(signal, "SIGKILL SIGUSR1 pthread_sigmask")
    remove(select, "poll")
    sys.modules["fcntl"] = sys.modules["resource"] = None
    # Whatever the signal, the process ends at once and no handler runs.
    os.kill = lambda process, number: KILL(process, SIGKILL)
    popen_fork.Popen.kill = popen_fork.Popen.terminate
    subprocess.Popen.kill = subprocess.Popen.terminate
    resource_tracker._HAVE_SIGMASK = False


{"macos": as_macos, "windows": as_windows}[os.environ["SIMULATED_SYSTEM"]]()
