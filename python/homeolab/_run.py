"""Runs a link, here or on an executor."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, wait

from . import _native
from ._inputs import Argument, job
from ._progress import Bar
from ._result import Result

DEFAULT_SHARDS = 64
POLL_SECONDS = 0.1

Report = Callable[[float], object]


def run(
    link: str,
    /,
    *,
    executor: Executor | None = None,
    shards: int | None = None,
    threads: int | None = None,
    progress: bool | Report = True,
    **keys: Argument,
) -> Result:
    """Computes a single run or a sweep. Bad input raises `ValueError` with the shell's message.

    >>> run("lab=loop&w=0.8").link == run("loop", w=0.8).link
    True

    Args:
        link: A link, a whole URL, or the name of a lab.
        executor: Where to compute, such as a process pool or Dask's `client.get_executor()`.
        shards: Into how many tasks a sweep is cut for the executor; by default 64.
        threads: How many threads a sweep takes without an executor; by default one for each core.
        progress: Whether a long run shows a bar, or a function to call with the share that is done.
        keys: The link's keys, which win over those in `link`. A time without a unit is in s. A file may be
            a path, bytes, an array, a sparse matrix or a DataFrame, and `equations` may be their text.
    """
    for name, count in (("shards", shards), ("threads", threads)):
        if count is not None and not 1 <= count <= 1024:
            raise ValueError(f"{name}: {count} is out of range; allowed: 1 to 1024")
    checked, bar = job(link, keys), Bar()
    report: Report = progress if callable(progress) else bar if progress else _ignore
    try:
        if executor is None:
            return Result(checked, checked.run(threads, report))
        return _deal(checked, executor, shards or DEFAULT_SHARDS, report)
    finally:
        bar.clear()


def _ignore(_done: float) -> None:
    pass


def _whole(checked: _native.Job) -> Result:
    return Result(checked, checked.run(1, _ignore))


def _shard(checked: _native.Job, index: int, count: int) -> bytes:
    return checked.shard(index, count)


def _deal(checked: _native.Job, executor: Executor, shards: int, report: Report) -> Result:
    # A Dask client is no executor, but has one.
    executor = getattr(executor, "get_executor", lambda: executor)()
    if (runs := checked.runs) is None:
        return executor.submit(_whole, checked).result()
    count = min(shards, runs)
    futures = [executor.submit(_shard, checked, index, count) for index in range(count)]
    try:
        waiting = set(futures)
        while waiting:
            done, waiting = wait(waiting, POLL_SECONDS, FIRST_COMPLETED)
            for future in done:
                future.result()
            report(1 - len(waiting) / count)
    finally:
        for future in futures:
            future.cancel()
    return Result(checked, checked.merge([future.result() for future in futures]))
