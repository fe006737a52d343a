import matplotlib.pyplot as plt
import pandas as pd
import pytest

from qlib.display import choice, slider
from qlib.display.explorer import Explorer


def explorer(draw, panels=1, **sliders):
    box = Explorer(draw, panels, False, sliders)
    box.refresh()
    return box


def test_an_error_takes_the_place_of_the_picture_until_it_is_gone():
    def draw(ax, rate):
        if rate > 1:
            raise ValueError("<b>too fast</b>")

    box = explorer(draw, rate=slider("Rate", 1, 2))
    box.sliders["rate"].value = 2
    assert "&lt;b&gt;too fast" in box.error.value and "raise ValueError" in box.error.value
    assert (box.picture.layout.display, box.error.layout.display) == ("none", None)
    box.sliders["rate"].value = 1
    assert (box.picture.layout.display, box.error.layout.display) == (None, "none")


def test_a_slider_keeps_the_seed_and_the_button_moves_it():
    calls = []
    box = explorer(
        lambda ax, n, seed: calls.append((n, seed)), n=choice("N", {"few": 5, "many": 50})
    )
    box.sliders["n"].value = 50
    box.button.click()
    assert calls == [(5, 1), (50, 1), (50, 2)]


def test_a_picture_keeps_nothing_of_the_one_before():
    def draw(ax, fancy):
        ax[0].plot([1, 2, 3], label="line")
        ax[1].bar([1, 2], [3, 4])
        if fancy:
            ax[0].set(yscale="log", title="Title", xlabel="x", xticks=[0, 2], xlim=(5, -5))
            ax[0].twinx().plot([9, 1], label="twin")
            ax[0].text(1, 1, "words")
            ax[1].errorbar([0, 30], [1, 2], [1, 1], label="bars")
            ax[1].set_xticks([0, 30], ["a", "b"], rotation=30)
            ax[1].tick_params(labelleft=False)
            ax[1].grid(False)
            ax[1].set_axis_off()

    box = explorer(draw, panels=2, fancy=slider("Fancy", 0, 1))
    first = box.picture.value
    box.sliders["fancy"].value = 1
    assert box.picture.value != first and not box.error.value
    box.sliders["fancy"].value = 0
    for _ in range(3):
        assert box.picture.value == first
        box.refresh()


def test_a_picture_that_failed_halfway_leaves_nothing_behind():
    def draw(ax, fail):
        ax.plot([1, 2 + 5 * fail])
        assert not fail

    box = explorer(draw, fail=slider("Fail", 0, 1))
    first = box.picture.value
    box.sliders["fail"].value = 1
    assert box.error.value
    box.sliders["fail"].value = 0
    for _ in range(3):
        assert box.picture.value == first
        box.refresh()


def test_a_slider_shows_as_many_decimals_as_its_step():
    assert slider("Rate", 0.5, 4, step=0.25).readout_format == ".2f"
    assert isinstance(slider("Desks", 1, 9).value, int)


def test_bad_sliders_are_explained():
    with pytest.raises(ValueError, match="low <= value <= high"):
        slider("Rate", 1, 2, value=3)
    with pytest.raises(TypeError, match="rate must be a slider"):
        explorer(lambda ax, rate: None, rate=(1, 2))


def test_pyplot_draws_the_same_picture_as_the_axes():
    def with_axes(ax, n):
        ax.plot([0, n], label="line")
        ax.set_title("Title")

    def with_pyplot(ax, n):
        plt.plot([0, n], label="line")
        plt.title("Title")
        plt.show()

    before = plt.get_fignums()
    boxes = [explorer(draw, n=slider("N", 1, 2)) for draw in (with_axes, with_pyplot)]
    for n in (2, 1):
        for box in boxes:
            box.sliders["n"].value = n
        assert boxes[0].picture.value == boxes[1].picture.value and not boxes[1].error.value
    assert plt.get_fignums() == before


@pytest.mark.parametrize(
    "draw",
    [lambda ax: plt.subplots()[1].plot([1, 2]), lambda ax: pd.DataFrame({"a": [1, 2]}).plot()],
)
def test_a_figure_of_the_functions_own_is_explained(draw):
    before = plt.get_fignums()
    assert "ax.plot(...) in place of plt.plot(...)" in explorer(draw).error.value
    assert plt.get_fignums() == before


@pytest.mark.parametrize(
    ("options", "kind", "last"),
    [
        (["FIFO", "LIFO"], "ToggleButtons", "LIFO"),
        ({"none": 0, "long": 500}, "ToggleButtons", 500),
        ([False, True], "ToggleButtons", True),
        ([5, 10, 20.5], "SelectionSlider", 20.5),
    ],
)
def test_names_get_buttons_and_numbers_a_slider(options, kind, last):
    seen = []
    box = explorer(lambda ax, option: seen.append(option), option=choice("Option", options))
    box.sliders["option"].index = len(options) - 1
    assert type(box.sliders["option"]).__name__ == kind and seen[-1] == last
