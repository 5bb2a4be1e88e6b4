"""Signals reach Python during a long call. How soon they do is in the benchmark."""

import subprocess
import sys

import pytest

# The watcher signals once it sees the main thread inside the library, which it can only do if the
# GIL is free there: nothing else hands it over within the test's time limit.
SCRIPT = """import signal, sys, threading, time
import numpy as np
import kerrnit

tables, force = kerrnit.Tables(sys.argv[1]), kerrnit.Force("analytic", 0.9)
run = dict(p0=7.1, e0=0.48, mass_ratio=1e-8)
signal.signal(signal.SIGINT, {handler})
sys.setswitchinterval(1000)

def watch():
    seen = 0
    while seen < 5:
        time.sleep(0.01)
        frame = sys._current_frames()[threading.main_thread().ident]
        seen += frame.f_code.co_name == "call"
    signal.raise_signal(signal.SIGINT)

threading.Thread(target=watch, daemon=True).start()
try:
    {call}
except BaseException as error:
    print(type(error).__name__, tables.inspiral(**run).stop)
"""

# Each would take from minutes to years.
ENDLESS = [
    "force.inspiral(**run, dt=1e12)",
    "force.batch([7, 8, 9], 0.3, 1e-8, threads=2)",
    "kerrnit.self_force(0.9, 3.2, 0.7, tolerance=1e-4, threads=2)",
]


def interrupted(call, tables, handler="signal.default_int_handler"):
    script = SCRIPT.format(call=call, handler=handler)
    line = [sys.executable, "-W", "ignore", "-c", script, tables.path]
    return subprocess.check_output(line, text=True, timeout=60, stderr=subprocess.STDOUT)


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_a_long_call(call, tables):
    assert interrupted(call, tables) == "KeyboardInterrupt separatrix\n"


def test_an_interrupted_build_leaves_no_file(tables, tmp_path):
    call = f"kerrnit.Tables.build(force, n_y=2000, n_e=2000, path='{tmp_path}/t.h5', threads=2)"
    assert interrupted(call, tables) == "KeyboardInterrupt separatrix\n"
    assert not list(tmp_path.iterdir())


def test_a_handlers_own_exception_comes_through(tables):
    assert interrupted(ENDLESS[0], tables, "lambda *_: 1 / 0") == "ZeroDivisionError separatrix\n"


def test_a_signal_that_comes_between_calls_of_a_users_force():
    script = """import kerrnit, signal
signal.signal(signal.SIGALRM, signal.default_int_handler)
force = kerrnit.Force(lambda *_: (None, 0.0, -1e-2), 0.9)
for _ in range(50):
    try:
        signal.setitimer(signal.ITIMER_REAL, 3e-3)
        force.inspiral(p0=7.1, e0=0.48, mass_ratio=1e-8)
    except KeyboardInterrupt:
        print(end=".")"""
    line = [sys.executable, "-c", script]
    assert subprocess.check_output(line, timeout=60, stderr=subprocess.STDOUT) == b"." * 50
