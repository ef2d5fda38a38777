"""The columns of the exported tables, and what each one means. A new column comes last."""

from physio_motif.placement import measure_title
from physio_motif.results import JOINT_COLUMNS, MEASURES, SUMMARY

ABOUT = ("subject", "exercise", "side", "date", "session", "recording")
EXERCISE = ("exercise_number", "suggested_exercise")
LEADING = ("measure", "leading_range_deg")
JOINTS = tuple(JOINT_COLUMNS.values())
TOTALS = ("n_counted", "n_exercises", "n_unsure", "other_movement_s")
TARGETS = ("target_range_deg", "target_hold_s", "target_tempo_s")

EXECUTIONS = (
    *ABOUT,
    *("set", "execution", "start_s", "end_s", *MEASURES, "sensor", "representative", "unusual"),
    *("label", "label_from", "suggestion", "origin", "missing", "simulated"),
    *(*EXERCISE, "counted", *LEADING, *JOINTS),
)
SETS = (
    *ABOUT,
    *("set", "n_executions", "representative_start_s", "representative_end_s", *SUMMARY),
    *("sensor", "unusual", "label", "n_own_labels", "suggestion", "suggestion_reason", "simulated"),
    *(*EXERCISE, "n_counted", "difference", *LEADING, *JOINTS),
)
SESSIONS = (
    *ABOUT,
    *("length_s", "rate_hz", "n_sets", "n_executions", "n_labelled"),
    *("prescribed", "pain", "notes", "simulated"),
    *(*TOTALS, "exercises", "visit", "record_number", "birth_date"),
)
EXERCISES = (
    *(*ABOUT, *EXERCISE, "main", "start_s", "end_s", "n_counted", "prescribed", "unsure"),
    *("n_sets", "n_executions", "n_labelled", "correct_pct", *LEADING, "sensor", "range_deg"),
    *("hold_s", "tempo_s", *TARGETS, "simulated", *JOINTS),
)
SIDES = (
    *(name for name in ABOUT if name != "side"),
    *("left_exercise_number", "right_exercise_number", "together", "joint", "left_deg"),
    *("right_deg", "difference_deg", "difference_pct", "beyond_error", "simulated"),
)
BOUTS = (
    *(*ABOUT, "exercise_number", "start_s", "end_s", "other_movement", "n_cycles"),
    *("unsure", "other_reading", "n_other_reading", "simulated"),
)
REVIEW = frozenset(
    {"session", "label", "label_from", "origin", "n_own_labels", "suggested_exercise"}
    | {"prescribed", "n_labelled", "correct_pct", *TARGETS}
)
"""The columns that only a review fills. A batch run's tables leave them out."""

MEANINGS = {
    "subject": "The patient or subject.",
    "exercise": "The exercise's name: the one that a person gave or accepted, else the session's.",
    "side": "left, right or both.",
    "date": "The day of the recording.",
    "session": "The session's number in the workspace.",
    "recording": "The recording's name.",
    "set": "The set of executions that were done alike.",
    "execution": "The execution's number in its recording, from 1 in order of time.",
    "start_s": "Start, from the recording's first sample.",
    "end_s": "End, not included.",
    "duration_s": "End minus start.",
    "up_s": "Time spent moving away from the rest pose.",
    "hold_s": "Time spent at the far end of the movement.",
    "down_s": "Time spent moving back.",
    "range_deg": "Largest turn from the rest pose of the sensor in `sensor`. It is no joint angle.",
    "peak_speed_deg_s": "Highest angular speed.",
    "smoothness": "Spectral arc length (SPARC) of the angular speed. Nearer 0 is smoother.",
    "distance": "How unlike its set's representative the execution is. 0 is the same.",
    "range_drift_pct": "Fitted change in range from the set's first execution to its last.",
    "tempo_drift_pct": "The same for the time that an execution takes. Above 0 is slower.",
    "sensor": "The sensor that the measures come from.",
    "representative": "Whether the execution stands for its set.",
    "representative_start_s": "Start of the execution that stands for the set.",
    "representative_end_s": "End of that execution.",
    "unusual": "Whether it resembles no other execution.",
    "label": "The label that a person gave or accepted.",
    "label_from": "execution if the label is the execution's own, set if it is its set's.",
    "n_own_labels": "Executions of the set with a label of their own, which outranks the set's.",
    "suggestion": "The label that the program proposes for the set. It is no finding.",
    "suggestion_reason": "Why it is proposed.",
    "origin": "found by the program, or added or trimmed by a person.",
    "missing": "Why a measure is empty.",
    "simulated": "Whether the recording is simulated.",
    "length_s": "The recording's length.",
    "rate_hz": "The recording's sampling rate.",
    "n_sets": "Number of sets.",
    "n_executions": "Number of executions, whatever their label.",
    "n_labelled": "Number of executions with a label.",
    "prescribed": "Repetitions prescribed.",
    "pain": "Pain, from 0 to 10.",
    "notes": "The therapist's notes.",
    "exercise_number": "The exercise's number in its recording, in order of first appearance.",
    "suggested_exercise": "The earlier exercise that it was recognised as. It is no finding.",
    "counted": "Whether the execution counts: it is not labelled Not an exercise.",
    "n_counted": "The count: the number of executions that are not labelled Not an exercise.",
    "measure": "What the exercise is about: a joint, or sensor: and a sensor's name.",
    "leading_range_deg": "The range of that measure.",
    "difference": "What tells the set from the other sets of its exercise.",
    "n_exercises": "Number of exercises with an execution that counts.",
    "n_unsure": "Number of bouts that could also be read in another way.",
    "other_movement_s": "Time spent in repeated movement that is no exercise, such as walking.",
    "exercises": "The number and name of each exercise.",
    "visit": "1 for the patient's first session, 2 for the next, and so on.",
    "record_number": "The patient's record number.",
    "birth_date": "The patient's date of birth.",
    "main": "Whether the exercise has at least two thirds of its recording's count.",
    "unsure": "Whether the bout, or a bout of the exercise, could also be read in another way.",
    "correct_pct": "Executions labelled Correct, as a share of those that count and have a label.",
    "tempo_s": "Time spent moving up and down together, without the hold.",
    "target_range_deg": "The least range prescribed.",
    "target_hold_s": "The hold prescribed.",
    "target_tempo_s": "The tempo prescribed.",
    "left_exercise_number": "The exercise in which the left side was measured.",
    "right_exercise_number": "The exercise in which the right side was measured.",
    "together": "Whether both sides moved in the same executions.",
    "joint": "The joint that is compared.",
    "left_deg": "Its median range on the left.",
    "right_deg": "Its median range on the right.",
    "difference_deg": "Left less right.",
    "difference_pct": "The same as a share of the larger range.",
    "beyond_error": "Whether the difference exceeds the measurement error.",
    "other_movement": "Whether it is repeated movement that is no exercise. That is never counted.",
    "n_cycles": "Number of times that the bout's movement is repeated.",
    "other_reading": "other_end, each_is_two, two_are_one, exercise or other_movement.",
    "n_other_reading": "Number of times that the movement is repeated in that reading.",
} | {
    column: f"Range of the {measure_title(joint).lower()}, from sensors on both sides of it."
    for joint, column in JOINT_COLUMNS.items()
}
