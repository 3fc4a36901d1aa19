"""The thread on which native code runs while the caller's thread watches for Ctrl-C."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

_local = threading.local()


def worker() -> ThreadPoolExecutor:
    """Return the calling thread's worker, which lives on between solves.

    Native libraries keep state for every thread that they have seen, so one is reused. A forked
    process inherits no threads, and gets a new one.
    """
    if getattr(_local, "process", None) != os.getpid():
        _local.process = os.getpid()
        _local.executor = ThreadPoolExecutor(1, thread_name_prefix="mio-cca-native")
    return _local.executor
