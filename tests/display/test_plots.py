import pytest
from matplotlib.figure import Figure

import qlib
from qlib.display import plots

RUN = qlib.serve([1, 3], [3, 2])


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_timeline_has_the_waits_and_then_the_services(ax):
    plots.plot_timeline(ax, RUN)
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == [
        (1, 0),
        (3, 1),
        (1, 3),
        (4, 2),
    ]


def test_the_count_steps_at_each_event(ax):
    plots.plot_count(ax, RUN, "in_system")
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [1, 1], [3, 2], [4, 1], [6, 0]]


def test_values_beyond_the_bins_still_count_in_a_histogram(ax):
    plots.plot_histogram(ax, [0.5, 0.5, 3, 99], bins=[0, 2, 4])
    assert ax.patches[0].get_data().values.tolist() == [2 / 8, 1 / 8]


def test_the_ecdf_rises_from_zero(ax):
    plots.plot_ecdf(ax, [2, 1, 2, 2])
    assert ax.lines[0].get_xydata().tolist() == [[1, 0], [1, 0.25], [2, 1]]


def test_an_interval_is_a_bar_between_its_limits(ax):
    plots.plot_intervals(ax, [7], [qlib.intervals.Interval(3, 2, 4, 0.95)])
    assert ax.collections[0].get_segments()[0].tolist() == [[7, 2], [7, 4]]


def test_the_timeline_marks_who_left_and_gives_them_no_service(ax):
    plots.plot_timeline(ax, qlib.serve([0, 1, 2], 5, limit=2, patience=2))
    assert [bar.get_width() for bar in ax.patches] == [0, 2, 0, 5, 0, 0]
    marks = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert marks == {"reneged": [[3, 2]], "blocked": [[2, 3]]}


def test_the_count_falls_when_someone_reneges(ax):
    plots.plot_count(ax, qlib.serve([0, 1], 5, patience=2), "queue")
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [1, 1], [3, 0], [5, 0]]
