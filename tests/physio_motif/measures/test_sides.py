from dataclasses import replace

import pytest

from physio_motif.measures.sides import SideComparison, compare_sides
from physio_motif.simulation.visit import simulate_visit
from tests.physio_motif.measures.bodies import block, described


def compared(*blocks):
    return compare_sides(described(simulate_visit(blocks, variation=0, rate_hz=25)))


def test_both_sides_in_one_movement():
    (knee,) = compared(block("squat", 80, left_share=0.75))
    assert (knee.joint, knee.together, knee.flagged) == ("knee", True, True)
    assert (knee.difference_deg, knee.difference_pct) == pytest.approx((-20, -25), abs=2)
    assert "The left moves" in knee.text


def test_one_side_after_the_other():
    (knee,) = compared(block("knee_extension", 70), block("knee_extension", 65, side="left"))
    assert (knee.left_exercise, knee.right_exercise, knee.together) == (2, 1, False)
    assert knee.difference_deg == pytest.approx(-5, abs=1.5)
    assert "within the measurement error" in knee.text


def test_a_movement_of_both_legs_is_held_against_its_mirror_image():
    """As in a lunge, the leg that follows is compared with the other when that follows."""
    (knee,) = compared(block("squat", 80, left_share=0.7), block("squat", 49, left_share=1 / 0.7))
    assert (knee.left_exercise, knee.right_exercise, knee.together) == (2, 1, False)
    assert (knee.left_deg, knee.right_deg) == pytest.approx((70, 80), abs=2)


def test_sides_that_take_turns_within_one_exercise():
    steps = [block("knee_extension", 70), block("knee_extension", 50, side="left")]
    sets = described(simulate_visit(steps, variation=0, rate_hz=25))
    (knee,) = compare_sides([replace(group, exercise_number=1) for group in sets])
    assert (knee.together, knee.flagged, round(knee.difference_deg)) == (False, True, -20)


def test_the_text_adds_up():
    text = SideComparison("knee", 55.6, 53.4, 1, 1, True).text
    assert "left 56°, right 53°. The difference of 3° (5%)" in text


def test_a_side_that_rests_is_not_compared():
    assert compared(block("knee_extension", 70)) == ()


@pytest.mark.parametrize(
    ("joint", "left_deg", "right_deg", "flagged"),
    [
        ("knee", 50, 60, False),
        ("knee", 50, 61, True),
        ("knee", 88, 100, False),
        ("knee", 84, 100, True),
        ("ankle", 25, 37, False),
    ],
)
def test_only_what_exceeds_the_error_is_flagged(joint, left_deg, right_deg, flagged):
    assert SideComparison(joint, left_deg, right_deg, 1, 1, True).flagged == flagged
