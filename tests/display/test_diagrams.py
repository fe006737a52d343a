import matplotlib.pyplot as plt
import numpy as np
import pytest

from qlib.display.diagrams import arrow, diagram, node


@pytest.fixture
def ax():
    ax = diagram(300)
    yield ax
    plt.close(ax.figure)


def red_pixels(ax):
    """Return the x and y of every red pixel, counted from the top left."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    assert pixels.shape[:2] == (300, 900)
    return np.nonzero((pixels[..., 0] > 200) & (pixels[..., 1] < 80))[::-1]


@pytest.mark.parametrize("shape", ["box", "circle", "diamond", "text"])
def test_an_arrow_runs_between_the_outlines_of_its_nodes(ax, shape):
    arrow(ax, node(ax, 200, 150, "first", shape), node(ax, 700, 150, "last", shape), color="red")
    x, y = red_pixels(ax)
    assert 220 < x.min() < 290 and 610 < x.max() < 685 and abs(y - 150).max() < 8


@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("bend", [0.3, -0.3])
def test_a_positive_bend_puts_arrow_and_label_above(ax, bend, loop):
    start = node(ax, 300, 150, "0", "circle")
    arrow(ax, start, start if loop else node(ax, 600, 150, "1", "circle"), "rate", bend, "red")
    _, y = red_pixels(ax)
    height = (150 - y) * np.sign(bend)
    assert height.min() > 0 and height.max() > 55


def test_an_unknown_shape_is_explained(ax):
    with pytest.raises(ValueError, match="must be one of .*'star'"):
        node(ax, 0, 0, "a", "star")
