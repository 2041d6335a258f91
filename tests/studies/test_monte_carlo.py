import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from operator import methodcaller

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

import volcourse as vc
from volcourse.studies.tasks import map_tasks

MODEL = vc.Model()
TRUTH = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def estimate(rng, **options):
    return MODEL.fit(MODEL.simulate(TRUTH, 1200, seed=rng)["returns"], **options).params


def draws(count, seed=0):
    return np.array([rng.random() for rng in np.random.default_rng(seed).spawn(count)])


def test_each_replication_has_its_own_stream_of_the_seed():
    study = vc.monte_carlo(lambda rng: rng.random(), 20, seed=3, progress=False)
    np.testing.assert_array_equal(study.results["value"], draws(20, seed=3))
    assert study.failures.empty


def test_threads_give_the_same_fits_as_a_loop():
    serial = vc.monte_carlo(estimate, 6, progress=False).results
    with ThreadPoolExecutor(3) as pool:
        threaded = vc.monte_carlo(estimate, 6, executor=pool, progress=False).results
    pd.testing.assert_frame_equal(threaded, serial, check_exact=True)
    assert list(serial) == list(TRUTH)


def test_processes_give_the_same_numbers_and_explain_what_cannot_be_pickled():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.raises(TypeError, match="ThreadPoolExecutor"):
            vc.monte_carlo(lambda rng: rng.random(), 5, executor=pool)
        study = vc.monte_carlo(methodcaller("random"), 5, executor=pool, progress=False)
    np.testing.assert_array_equal(study.results["value"], draws(5))


@pytest.mark.parametrize("threads", [False, True])
def test_failures_are_listed_and_warned_of(threads):
    def experiment(rng):
        if (u := rng.random()) < 0.3:
            raise ValueError("no luck")
        return estimate(rng, max_iterations=0) if u > 0.7 else {"u": u}

    u = draws(12)
    with ThreadPoolExecutor(2) as pool, pytest.warns(RuntimeWarning, match="of 12 replications"):
        study = vc.monte_carlo(experiment, 12, executor=pool if threads else None, progress=False)
    expected = dict.fromkeys(np.flatnonzero(u < 0.3), "ValueError: no luck")
    expected |= dict.fromkeys(np.flatnonzero(u > 0.7), "A fit did not converge.")
    assert len(set(expected.values())) == 2
    assert study.failures.to_dict() == expected
    assert sorted([*study.results.index, *study.failures.index]) == list(range(12))
    assert f"{len(expected)} failed" in repr(study)


def test_a_study_that_fails_throughout_says_so_and_leaves_later_fits_alone():
    with pytest.warns(RuntimeWarning, match="2 of 2"):
        study = vc.monte_carlo(lambda rng: estimate(rng, max_iterations=0), 2, progress=False)
    assert study.results.empty
    assert "2 failed" in repr(study)
    with pytest.warns(RuntimeWarning, match="did not converge"):
        estimate(0, max_iterations=0)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((lambda rng: {}["alpha"], 3), KeyError, "alpha"),
        ((lambda rng: None, 3), TypeError, "must return"),
        ((5, 3), TypeError, "must be a function"),
        ((estimate, 0), ValueError, "replications"),
        ((estimate, 3, None), ValueError, "seed"),
        ((estimate, 3, 0, 4), TypeError, "executor must be"),
        ((estimate, 3, 0, ThreadPoolExecutor), TypeError, "not its class"),
    ],
)
def test_mistakes_stop_the_run(arguments, error, message):
    with pytest.raises(error, match=message):
        vc.monte_carlo(*arguments, progress=False)


def test_the_bar_shows_only_when_asked(capsys):
    assert map_tasks(abs, [-1, -2], progress=False) == [1, 2]
    assert capsys.readouterr().err == ""
    map_tasks(abs, [-1, -2])
    assert "0/2" in capsys.readouterr().err


def test_a_notebook_sees_the_bar_but_does_not_store_it():
    seen = []

    class Watching(NotebookClient):
        def process_message(self, message, *arguments):
            seen.append(message["content"].get("data", {}).get("text/plain", ""))
            return super().process_message(message, *arguments)

    source = (
        "from concurrent.futures import ThreadPoolExecutor\n"
        "import volcourse as vc\n"
        "study = vc.monte_carlo(lambda rng: rng.random(), 4, executor=ThreadPoolExecutor(2))"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    Watching(notebook, timeout=120).execute()
    assert any("0/4" in text for text in seen)
    assert [output.get("data") for output in notebook.cells[0].outputs] == [{"text/plain": ""}]
