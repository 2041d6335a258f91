"""What has no peer: growth with the sample, the explorers' redraws and the lessons."""

import time
import tracemalloc
from functools import partial

import nbformat
import numpy as np
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

import volcourse as vc
from timing import race, seconds, with_errors
from volcourse.bundle import course_root

REDRAW_MS, LESSON_SECONDS = 150, 20
SIZES = (3256, 32_560, 325_600)
TRUTHS = {
    vc.GARCH: {"omega": 0.02, "alpha1": 0.08, "beta1": 0.9},
    vc.APARCH: {"omega": 0.02, "alpha1": 0.08, "gamma1": 0.3, "beta1": 0.9, "delta": 1.5},
    vc.EGARCH: {"omega": 0.0, "alpha1": 0.15, "gamma1": -0.05, "beta1": 0.98},
    vc.FIGARCH: {"omega": 0.02, "phi": 0.3, "d": 0.4, "beta": 0.6},
}


def peak_megabytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def scaling(repeats):
    for family, truth in TRUTHS.items():
        model = vc.Model(variance=family())
        path = model.simulate({"mu": 0.0} | truth, SIZES[-1])["returns"]
        fits = [partial(with_errors, model, path[:n]) for n in SIZES]
        for n, fit, ms in zip(SIZES, fits, race(fits, min(repeats, 3))[1], strict=True):
            yield {"model": family.__name__, "n": n, "ms": ms, "peak_mb": peak_megabytes(fit)}


def settings(control):
    """Values across a control's range."""
    if hasattr(control, "options"):
        return control.options[:4]
    if isinstance(control.value, bool):
        return [not control.value]
    if not hasattr(control, "min"):
        return []
    values = [control.min + share * (control.max - control.min) for share in (0.2, 0.5, 0.8)]
    if isinstance(control.value, tuple):
        return [(control.min, round(value)) for value in values]
    return [type(control.value)(value) for value in values]


def explorers(repeats):
    """From a control's change to the finished PNG, moving each control in turn."""
    for name in vc.explore.__all__:
        explorer, times = getattr(vc.explore, name)(), []
        for key, control in explorer.controls.items():
            if not hasattr(control, "value") or not (values := settings(control)):
                continue
            for value in [*values, control.value]:
                times.append(1000 * seconds(partial(explorer.set, **{key: value})))
        median = np.median(times)
        timing = {"median_ms": median, "slowest_ms": max(times)}
        yield {"explorer": name, "redraws": len(times), **timing, "met": median <= REDRAW_MS}


def lessons(repeats, only=""):
    """Each notebook in a fresh kernel, imports included. The files are left as they are."""
    for path in sorted((course_root() / "lessons").glob(f"{only}*.ipynb")):
        notebook = nbformat.read(path, 4)
        notebook.cells.append(nbformat.v4.new_code_cell("__import__('time').process_time()"))
        client = NotebookClient(notebook, resources={"metadata": {"path": str(path.parent)}})
        start = time.perf_counter()
        try:
            client.execute()
        except CellExecutionError as error:
            yield {"lesson": path.stem, "met": False, "error": error.ename}
            continue
        used = float(notebook.cells[-1].outputs[0].data["text/plain"])
        timing = {"processor_s": used, "clock_s": time.perf_counter() - start}
        yield {"lesson": path.stem, **timing, "met": used < LESSON_SECONDS}
