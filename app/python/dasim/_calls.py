"""Runs native work so that Ctrl-C stops it, and passes on what it has to say."""

from __future__ import annotations

import contextvars
import threading
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from typing import TypeVar

import numpy as np

from . import _core

Result = TypeVar("Result")
SECONDS_TO_STOP = 3.0


class DasimWarning(UserWarning):
    """Something that dasim assumed, or that looks wrong in the input."""


def warn(texts: Iterable[str], depth: int = 3) -> None:
    for text in texts:
        warnings.warn(text, DasimWarning, stacklevel=depth)


def interruptibly(work: Callable[[_core.Call], Result]) -> Result:
    """Python handles a signal only in its main thread, so that one waits while another works."""
    call = _core.Call()
    outcome: Future[Result] = Future()
    floating_point_rules = np.geterr()

    def work_and_close() -> Result:
        try:
            with np.errstate(**floating_point_rules):
                return work(call)
        finally:
            call.close()

    def report() -> None:
        try:
            outcome.set_result(work_and_close())
        except BaseException as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=contextvars.copy_context().run, args=[report], daemon=True)
    try:
        worker.start()
        while not wait([outcome], timeout=0.1).done:
            pass
    except BaseException:
        call.stop()
        wait([outcome], timeout=SECONDS_TO_STOP)
        raise
    return outcome.result()
