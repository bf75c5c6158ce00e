"""Waiting for another thread or process."""

import time


def waiter(seconds):
    """A function that returns once `holds()`, and fails if that takes longer than `seconds`."""

    def until(holds):
        deadline = time.monotonic() + seconds
        while not holds():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    return until
