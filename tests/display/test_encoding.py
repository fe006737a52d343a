import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.figure import Figure
from PIL import Image

from qlib.display.encoding import InlineImage, quick_png
from qlib.display.pictures import png

shapes = st.tuples(st.integers(1, 20), st.integers(1, 20), st.sampled_from([3, 4]))


def decoded(file):
    Image.open(io.BytesIO(file)).verify()  # the checksums
    return np.asarray(Image.open(io.BytesIO(file)))


@given(arrays(np.uint8, shapes))
def test_pillow_reads_back_every_pixel(pixels):
    np.testing.assert_array_equal(decoded(quick_png(Image.fromarray(pixels))), pixels[..., :3])


def test_a_quick_picture_has_the_pixels_of_a_saved_one():
    figure = Figure((3.33, 2.01), 100)
    figure.subplots().fill_between([0, 1, 2], [1, 3, 2], alpha=0.3)
    np.testing.assert_array_equal(decoded(png(figure, quick=True)), decoded(png(figure)))


def test_python_sees_a_png_and_the_browser_a_data_url(monkeypatch):
    image, sent = InlineImage(), []
    monkeypatch.setattr(image.comm, "send", lambda data, buffers: sent.extend(buffers))
    image.value = b"Man"
    assert (image.format, image.value) == ("png", b"Man")
    assert (image.get_state()["format"], sent) == ("url", [b"data:image/png;base64,TWFu"])
