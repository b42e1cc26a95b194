"""Reading, parsing and counting at the same time. Each stage is only a step or two ahead, so memory stays flat."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORKERS = 2  # one parser alone leaves a core idle while it waits for its slowest part


@cache
def _parsers() -> ThreadPoolExecutor:
    """They last as long as the process. Under Wine, polars crashes once threads that have used it have ended."""
    return ThreadPoolExecutor(_WORKERS)


def ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, each made while the caller works on the one before."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


def with_results(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[tuple[Item, Result]]:
    """Each item with the result of its work, in order, while the next ones are being worked on."""
    waiting: deque[tuple[Item, Future[Result]]] = deque()
    for item in items:
        waiting.append((item, _parsers().submit(work, item)))
        if len(waiting) > _WORKERS:
            done, future = waiting.popleft()
            yield done, future.result()
    for done, future in waiting:
        yield done, future.result()
