"""Run a function over many inputs, on any executor, behind a progress bar."""

import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_FOR_PROCESSES = (
    "Other processes must be able to import the function, so define it at the top level of a .py "
    "file. One that is defined in a notebook runs with a ThreadPoolExecutor, or with no executor."
)


class _NotebookLine:
    """A file whose latest line replaces the last, in one output of a notebook's cell.

    The output starts and ends empty, so a saved notebook keeps no timings and no dead widget.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self._output = display({"text/plain": ""}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        self._output.update({"text/plain": text.strip()}, raw=True)

    def flush(self) -> None:
        """Every write is shown at once."""


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _progress_bar(total: int, unit: str, shown: bool) -> Iterator[Callable[[], Any]]:
    line: Any = _NotebookLine() if shown and _in_notebook() else None
    width = 80 if line else None
    with tqdm(
        total=total, unit=unit, file=line, ncols=width, leave=False, disable=not shown
    ) as bar:
        yield bar.update


def _require_usable(executor: Executor | None, function: Callable[..., Any]) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be like ThreadPoolExecutor(2), or None, not {executor!r}.")
    if isinstance(executor, type):
        raise TypeError(f"Pass an executor, not its class: {executor.__name__}(2).")
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise TypeError(f"The function cannot be pickled. {_FOR_PROCESSES}") from error


def map_tasks(
    function: Callable[[Item], Answer],
    items: Sequence[Item],
    *,
    executor: Executor | None = None,
    progress: bool = True,
    unit: str = "task",
) -> list[Answer]:
    """[function(item) for item in items]. An error or an interrupt cancels what has not begun."""
    _require_usable(executor, function)
    with _progress_bar(len(items), unit, progress) as advance:
        if executor is None:
            answers = []
            for item in items:
                answers.append(function(item))
                advance()
            return answers

        futures = []
        try:
            for item in items:
                futures.append(executor.submit(function, item))
            for future in as_completed(futures):
                future.result()
                advance()
        except BrokenExecutor as error:
            error.add_note(_FOR_PROCESSES)
            raise
        finally:
            for future in futures:
                future.cancel()
        return [future.result() for future in futures]
