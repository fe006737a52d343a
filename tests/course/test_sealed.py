"""The sealed simulators: exactly one is wrong, and only its statistics show which."""

import numpy as np
import pytest
from scipy import stats

from qlib.course import sealed
from qlib.course.checking import judge
from tests.notebooks.course import PATHS, read

NAMES = "ABC"


def test_two_follow_the_formula_and_one_does_not():
    means = sorted(sealed._steady_mean(name) for name in NAMES)
    assert means == pytest.approx([160, 160, 170.58], abs=0.005)


@pytest.mark.parametrize("name", NAMES)
def test_a_simulator_has_the_mean_that_the_check_expects(name):
    means = [sealed.waiting_times(name, 101_000, seed)[1000:].mean() for seed in range(40)]
    assert np.mean(means) == pytest.approx(sealed._steady_mean(name), abs=4 * stats.sem(means))


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_repeats_a_run_and_a_longer_run_extends_it(name):
    run = sealed.waiting_times(name, 200, seed=3)
    assert run.shape == (200,) and run[0] == 0 and run.min() >= 0
    assert np.array_equal(run, sealed.waiting_times(name, 300, seed=3)[:200])
    assert not np.allclose(run, sealed.waiting_times(name, 200, seed=4))
    assert not np.allclose(sealed.waiting_times(name, 200), sealed.waiting_times(name, 200))


def test_one_seed_does_not_show_which_two_are_alike():
    runs = [sealed.waiting_times(name, 200_000, seed=1) for name in NAMES]
    assert np.abs(np.corrcoef(runs) - np.eye(3)).max() < 0.1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("D", 10), "simulator must be"),
        ((["A"], 10), "simulator must be"),
        (("A", 0), "customers must be"),
        (("A", 2.5), "customers must be"),
        (("A", 10**12), "customers"),
        (("A", 10, -1), "seed must be"),
    ],
)
def test_bad_input_is_explained(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        sealed.waiting_times(*arguments)


@pytest.mark.parametrize("limits", [(150, 170), (165, 175), (160.2, 161), (154, 155), (180, 181)])
def test_a_refusal_is_the_same_for_every_name(limits):
    answer = {"interval": limits, "customers": 2e7}
    (reply,) = {judge("sealed_simulators", answer | {"simulator": name}) for name in NAMES}
    assert reply.verdict == "Not yet right"


def test_the_notebook_and_the_docstrings_name_the_three_only_together():
    (path,) = (path for path in PATHS if path.name.startswith("03"))
    text = "\n".join(cell.source for cell in read(path).cells)
    text = text[text.index("### On your own") : text.index("## Further reading")]
    for words in (text, sealed.__doc__, sealed.waiting_times.__doc__.partition(">>>")[0]):
        assert len({words.count(f'"{name}"') for name in NAMES}) == 1
