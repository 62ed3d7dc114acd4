import re
import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dasim

ROOT = Path(__file__).resolve().parents[2]
MATRIX = np.array([[0.9, 0.3], [-0.3, 0.9]])
LINEAR = {"model": {"name": "linear", "matrix": MATRIX, "noise_variance": 0.1},
          "initial": {"mean": [1.0, 0.0]}, "observations": {"variance": 0.5},
          "run": {"cycles": 60, "repeats": 2}, "method": [{"name": "denkf", "members": 6}]}
UNNAMED = {**LINEAR, "model": {"size": 2, "noise_variance": 0.1}}


def turn(states, time, steps):
    return states @ np.linalg.matrix_power(MATRIX, steps).T


def denkf(ensemble, predicted, observations, share=0.5):
    x, y = ensemble - ensemble.mean(0), predicted - predicted.mean(0)
    gain = np.linalg.solve(y.T @ y + (len(x) - 1) * observations.covariance, y.T @ x)
    return ensemble + (observations.values - predicted.mean(0) - share * y) @ gain


def errors(results):
    return results["summary"].rmse_analysis.to_numpy()


def test_a_shipped_recipe_gives_the_commands_tables(command):
    command("lorenz96 benchmark --quick --set run.cycles=450 --set output.figures=[] --out theirs")
    results = dasim.run("lorenz96/benchmark", quick=True, set={"run": {"cycles": 450}})
    stored = pd.read_csv("theirs/summary.csv", float_precision="round_trip")
    pd.testing.assert_frame_equal(results["summary"], stored, check_dtype=False, check_exact=True)
    pd.testing.assert_frame_equal(dasim.load("theirs")["summary"], results["summary"])
    folder = results.folder
    del results
    assert not folder.exists()


def test_a_function_equals_the_built_in_model():
    assert errors(dasim.run(UNNAMED, model=turn)) == pytest.approx(errors(dasim.run(LINEAR)))


def test_a_function_equals_the_built_in_operator_also_in_its_places():
    recipe = {**LINEAR, "model": {"name": "lorenz96", "size": 8}, "initial": {},
              "method": [{"name": "letkf", "members": 6, "localization": 2}]}
    built_in = dasim.run(recipe, set=["observations.operator=abs", "observations.stride=2"])
    own = dasim.run(recipe, observe=lambda states: np.abs(states[:, ::2]),
                    set={"model.observation_places": [[0], [2], [4], [6]]})
    assert errors(own) == pytest.approx(errors(built_in))
    again = dasim.run(own.folder / "recipe.toml", observe=lambda states: np.abs(states[:, ::2]))
    assert errors(again) == errors(own)


def test_a_filter_gets_inflation_sweeps_tuning_and_paired_intervals():
    results = dasim.run(LINEAR, set={"method.inflation": 1.1}, methods=[
        {"name": denkf, "label": "swept", "members": 6, "share": [0.5, 1.5]},
        {"name": denkf, "label": "tuned", "members": 6, "share": {"tune": [0.2, 1.5]}}])
    built_in, same, worse, tuned = errors(results)
    assert same == pytest.approx(built_in, rel=1e-10)
    assert max(same, tuned) < worse
    assert 0.2 <= results["summary"].tuned_share[3] < 1.5
    paired = results["differences"]
    assert {"swept", "tuned"} <= {*paired.label, *paired.versus_label}


def test_a_filters_random_numbers_repeat_but_differ_between_cycles():
    draws = []

    def noisy(ensemble, predicted, observations, rng):
        draws.append(rng.normal())
        return ensemble

    for threads in (1, 2):
        dasim.run({**LINEAR, "method": [{"name": noisy}]}, threads=threads)
    assert len(draws) == 240 and len(set(draws)) == 120


def test_a_filter_that_overflows_has_diverged():
    results = dasim.run({**LINEAR, "method": [{"name": lambda x, y, seen: x * np.nan}]})
    assert list(results["summary"].status) == ["diverged"]


def test_runs_may_overlap_and_nest_each_with_its_own_function():
    def error_with(gain):
        def model(states, time, steps):
            return dasim.forecast(states, lambda x, t, k: gain * turn(x, t, k), steps)
        return errors(dasim.run(UNNAMED, model=model, set={"run.cycles": 10}))[0]

    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(error_with, [0.2, 0.6, 1.0]))
    assert together == pytest.approx([errors(dasim.run(
        LINEAR, set={"run.cycles": 10, "model.matrix": gain * MATRIX}))[0] for gain in (.2, .6, 1)])


def test_an_exception_comes_through_with_its_traceback():
    def failing(states, time, steps):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as caught:
        dasim.run(UNNAMED, model=failing, threads=2)
    assert caught.traceback[-1].name == "failing"


@pytest.mark.parametrize("recipe, keys, words", [
    (UNNAMED, {"model": lambda x, t, k: x.T}, r"shape \(2, 1\), where \(1, 2\) is needed"),
    (UNNAMED, {"model": lambda x, t, k: None}, "returned None"),
    (LINEAR, {"model": turn}, "a function is given as the model too"),
    (LINEAR, {"methods": [{"name": lambda x, y, seen, inflation=1: x}]}, "applies itself"),
    (LINEAR, {"set": {"run.cyles": 1}}, "did you mean 'cycles'"),
    ("lorenz96/benchmrk", {}, "did you mean 'lorenz96/benchmark'")])
def test_bad_input_raises_value_error(recipe, keys, words):
    with pytest.raises(ValueError, match=words):
        dasim.run(recipe, **keys)


def test_results_have_states_and_show_themselves_with_text_as_text():
    results = dasim.run({**LINEAR, "title": "<b>mine</b>", "output": {"states": "netcdf"}})
    assert results.states.sizes["index"] == 2
    page = results._repr_html_()
    assert "&lt;b&gt;mine" in page and "data:image/png;base64,iVBOR" in page


def test_the_manuals_example_compares_tuned_filters():
    example = ROOT / "tools/examples/python/compare.py"
    assert len(example.read_text().splitlines()) <= 25
    assert example.read_text() in (ROOT / "docs/python.md").read_text()
    results = runpy.run_path(str(example))["results"]
    assert errors(results).max() < 1 and results["summary"].tuned_inflation.min() >= 1
    assert "error.png" in [path.name for path in results.figures]


def test_the_manuals_other_examples_run():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    names = {"np": np, "dasim": dasim}
    exec("\n".join(blocks[1:]), names)
    assert names["later"].shape == (20, 40) and "denkf-2" not in set(names["summary"].label)
