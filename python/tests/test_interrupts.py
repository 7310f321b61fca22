"""Ctrl-C, other signals and time limits, beside callbacks."""

import signal
import sys
import threading
import time

import hcroots as hc
import numpy as np
import pytest

RNG = np.random.default_rng(1)
# An exception that ctypes has dropped fails the test.
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


def binomial(degree):
    return hc.callback(lambda z: (z**degree - 2, 1e-13 * (abs(z) ** degree + 2)), degree)


def test_another_thread_runs_and_can_interrupt():
    main = threading.get_ident()

    def interrupt():
        time.sleep(0.3)
        signal.pthread_kill(main, signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt) as stop:
        hc.roots(RNG.standard_normal(2000), bits=100_000, time_limit=100)
    assert any(entry.name == "answers" for entry in stop.traceback)


@pytest.mark.parametrize("raised", [KeyboardInterrupt, TimeoutError])
def test_no_signal_is_lost_in_a_callback_solve(raised):
    def handler(*_):
        raise raised

    f, previous = binomial(30), signal.signal(signal.SIGALRM, handler)
    for delay in RNG.uniform(1e-4, 5e-3, 150):
        with pytest.raises(raised):
            signal.setitimer(signal.ITIMER_REAL, delay)
            while signal.getitimer(signal.ITIMER_REAL)[0]:
                hc.solve(f, bits=20)
    assert signal.signal(signal.SIGALRM, previous) is handler
    assert len(hc.solve(f, bits=20)) == 30


def test_ctrl_c_ends_a_callback_that_waits():
    threading.Timer(0.2, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        hc.solve(hc.callback(lambda z: time.sleep(1000), 2))
    with pytest.raises(SystemExit):
        hc.solve(hc.callback(lambda z: sys.exit(), 2))


def test_a_failure_at_zero_is_not_taken_for_the_cause_of_a_stop():
    def slow(z):
        time.sleep(0.01)
        return (z**41 - 2 * z) / z, 1e-13 * (abs(z) ** 40 + 2)

    with pytest.raises(hc.HCRootsError, match="time limit") as stop:
        hc.solve(hc.callback(slow, 40), time_limit=0.05)
    assert stop.value.__cause__ is None
    with pytest.raises(hc.HCRootsError, match="too loose") as stop:
        hc.solve(hc.callback(lambda z: ((z**3 - 2 * z) / z, 1e-15 * (abs(z) ** 2 + 2)), 2), bits=100)
    assert stop.value.__cause__ is None


def slow_to_build(x):
    """Every power cancels, so only the expansion can tell the degree."""
    return ((3 * x + 1) ** 100) ** 110 - ((3 * x + 1) ** 110) ** 100 + x


def endless(x):
    while True:
        x = x + x


@pytest.mark.parametrize("source", [slow_to_build, endless, "((3x+1)^100)^110 - ((3x+1)^110)^100 + x"])
def test_the_time_limit_covers_building_the_polynomial(source):
    for call in (hc.Polynomial, hc.roots, hc.Approximation):
        with pytest.raises(hc.HCRootsError, match="time limit"):
            call(source, time_limit=0)
