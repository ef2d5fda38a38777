import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from physio_motif import PhysioMotifError
from physio_motif.locomotif import MotifSet
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.plots import plot_motif_sets, plot_set_curves, plot_similarity, plot_timeline
from physio_motif.simulation import simulate
from physio_motif.simulation.visit import simulate_visit
from tests.physio_motif.measures import bodies

pytestmark = pytest.mark.filterwarnings("error")
NOT_MATHS = r"$\oops^$ costs $5"


@pytest.fixture(scope="module")
def simulation():
    return simulate(gaps=((70, 72),))


@pytest.fixture(scope="module")
def sets(simulation):
    return describe_sets(Motion.of(simulation.recording), list(map(Group, simulation.sets)))


def words(figure):
    """All the text of a figure, once it has been drawn."""
    figure.savefig(io.BytesIO(), format="png", dpi=40)
    return {text.get_text() for text in figure.findobj(Text)}


def test_the_timeline_marks_other_movement_where_there_is_any(simulation, sets):
    figure = plot_timeline(simulation.recording, sets, other_movement=[(1, 9)])
    assert "Other movement" in words(figure)
    assert "Other movement" not in words(plot_timeline(simulation.recording, sets))


def test_the_timeline_names_each_set_and_shows_text_as_typed(simulation, sets):
    figure = plot_timeline(
        simulation.recording, sets, rests=simulation.rests, labels={"B": NOT_MATHS}, title=NOT_MATHS
    )
    assert words(figure) >= {
        "Set A (10)",
        "Sensor shin (°)",
        f"Set B (10): {NOT_MATHS}",
        f"{NOT_MATHS} (simulated)",
        "Rest",
        "No data",
    }
    bars = figure.axes[1].collections[2].get_paths()
    assert np.allclose([bar.get_extents().intervalx for bar in bars], simulation.sets[2])


def test_set_curves_share_their_axes(simulation, sets):
    figure = plot_set_curves(simulation.recording, sets, labels={"C": NOT_MATHS})
    assert f"Set C (10): {NOT_MATHS}" in words(figure)
    assert len({(axes.get_xlim(), axes.get_ylim()) for axes in figure.axes}) == 1
    assert [len(axes.collections[0].get_paths()) for axes in figure.axes] == [10, 10, 10]


def test_degrees_and_acceleration_do_not_share_an_axis():
    simulation = simulate(gyroscope=False)
    sets = describe_sets(Motion.of(simulation.recording), list(map(Group, simulation.sets)))
    held, brisk, low = plot_set_curves(simulation.recording, sets).axes
    assert held.get_ylim() == low.get_ylim() != brisk.get_ylim()


def test_no_sets_and_very_many_say_so(simulation, sets):
    page = Figure()
    above, below = page.subfigures(2)
    assert plot_timeline(simulation.recording, [], figure=above) is page
    assert plot_set_curves(simulation.recording, [], figure=below) is page
    assert "No executions" in words(page)
    many = [replace(sets[0], name=f"A{n}") for n in range(14)]
    assert "3 more sets" in words(plot_timeline(simulation.recording, many, figure=Figure()))
    assert plot_set_curves(simulation.recording, many).get_suptitle() == "The 12 largest of 14 sets"


def test_motif_sets_are_drawn_where_they_are():
    series = np.sin(np.arange(200) / 5)
    figure = plot_motif_sets(series, [MotifSet((10, 40), ((10, 40), (72, 102)), 0.5)])
    assert "Set 1\n2 motifs" in words(figure)
    assert np.array_equal(figure.axes[1].lines[1].get_xydata().T, [range(72, 102), series[72:102]])


def test_the_similarity_matrix_has_its_paths_on_both_sides():
    series, path = np.tile([[0.0, 1], [1, 0], [2, 2]], (20, 1)), np.array([[0, 3], [50, 53]])
    figure = plot_similarity(series, [path])
    assert "Similarity" in words(figure)
    matrix = figure.axes[0]
    assert np.allclose(matrix.images[0].get_array()[0, :4], np.exp([0, -3, -7.5, 0]))
    assert np.array_equal(matrix.collections[0].get_segments(), [path, path[:, ::-1]])


def test_a_series_of_the_wrong_shape_is_refused():
    with pytest.raises(PhysioMotifError, match="shape"):
        plot_similarity(np.zeros((2, 2, 2)))


def test_each_exercise_has_its_own_name_measure_and_axes():
    blocks = [bodies.block("squat", 80), bodies.block("heel_raise", 30)]
    visit = simulate_visit(blocks, sensors=("right_thigh", "right_shin", "right_foot"), rate_hz=25)
    sets, names = bodies.described(visit), {1: NOT_MATHS}
    assert words(plot_timeline(visit.recording, sets, exercise_names=names)) >= {
        f"{NOT_MATHS}, Right knee · Set A (4)",
        "Exercise 2, Right ankle · Set B (4)",
    }
    knee, ankle = plot_set_curves(visit.recording, sets, exercise_names=names).axes
    assert (knee.get_ylabel(), ankle.get_ylabel()) == ("Right knee (°)", "Right ankle (°)")
    assert ankle.get_ylim()[1] < 45 < knee.get_ylim()[1]
    many = [*(replace(sets[0], name=f"A{n}") for n in range(14)), sets[1]]
    folded = plot_timeline(visit.recording, many, figure=Figure()).axes[1].get_yticklabels()
    assert [label.get_text() for label in folded] == [
        "Exercise 1, Right knee (56)",
        "Exercise 2, Right ankle (4)",
    ]
