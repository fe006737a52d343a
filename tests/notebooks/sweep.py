"""Runs inside a notebook's kernel, after its last cell, and moves every slider to both ends."""

import gc
import warnings

from qlib.display.animation import Animation
from qlib.display.controls import Live


def ends(slider):
    if hasattr(slider, "options"):
        return "index", [0, len(slider.options) - 1]
    return "value", [slider.min, slider.max]


def cut_off(box):
    """The titles, axis labels and legends that reach past the picture, or titles that collide."""
    if isinstance(box, Animation):
        return []
    frame, faults = box.figure.bbox.padded(1), []
    panels = [ax for ax in box.figure.axes if ax.axison]
    titles = [ax._left_title for ax in box.figure.axes if ax.get_title("left")]
    labels = [axis.label for ax in panels for axis in (ax.xaxis, ax.yaxis) if axis.label.get_text()]
    for part in [*titles, *labels, *box.figure.legends]:
        extent = part.get_window_extent()
        if not (frame.contains(*extent.min) and frame.contains(*extent.max)):
            faults.append(f"{part} is cut off")
    for first, second in zip(titles, titles[1:], strict=False):
        if first.get_window_extent().overlaps(second.get_window_extent()):
            faults.append(f"{first} runs into {second}")
    return faults


def look(box, faults):
    settings = {name: slider.value for name, slider in box.sliders.items()}
    found = [box.error.value] if box.error.value else cut_off(box)
    faults += [f"{box.function.__name__} at {settings}: {fault}" for fault in found]
    return box.picture.value


def sweep(box):
    faults, name = [], box.function.__name__
    if isinstance(box, Animation):
        empty_hall = look(box, faults)
        box.clock.value = box.clock.max // 2
        if look(box, faults) == empty_hall:
            faults.append(f"{name}: the clock changes nothing")
    for label, slider in box.sliders.items():
        trait, both = ends(slider)
        first, pictures = getattr(slider, trait), []
        for end in both:
            setattr(slider, trait, end)
            pictures.append(look(box, faults))
        if pictures[0] == pictures[1]:
            faults.append(f"{name}: {label} changes nothing")
        setattr(slider, trait, first)
    if box.seed:
        before = look(box, faults)
        box.button.click()
        if look(box, faults) == before:
            faults.append(f"{name}: a new sample changes nothing")
    for side in (0, 1):
        for slider in box.sliders.values():
            trait, both = ends(slider)
            setattr(slider, trait, both[side])
        look(box, faults)
    return faults


def live_boxes():
    return [thing for thing in gc.get_objects() if issubclass(type(thing), Live)]


def sweep_all(expected):
    boxes = live_boxes()
    assert len(boxes) == expected, f"{len(boxes)} of {expected} explorers are live"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        faults = [fault for box in boxes for fault in sweep(box)]
    assert not faults, "\n".join(faults)
