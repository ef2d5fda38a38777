"""The columns of the exported tables, and what each one means."""

from physio_motif.results import MEASURES, SUMMARY

ABOUT = ("subject", "exercise", "side", "date", "session", "recording")
EXECUTIONS = (
    *ABOUT,
    *("set", "execution", "start_s", "end_s", *MEASURES, "sensor", "representative", "unusual"),
    *("label", "label_from", "suggestion", "origin", "missing", "simulated"),
)
SETS = (
    *ABOUT,
    *("set", "n_executions", "representative_start_s", "representative_end_s", *SUMMARY),
    *("sensor", "unusual", "label", "n_own_labels", "suggestion", "suggestion_reason", "simulated"),
)
SESSIONS = (
    *ABOUT,
    *("length_s", "rate_hz", "n_sets", "n_executions", "n_labelled"),
    *("prescribed", "pain", "notes", "simulated"),
)
REVIEW = frozenset({"side", "session", "label", "label_from", "origin", "n_own_labels"})
"""The columns that only a review fills. A batch run's tables leave them out."""

MEANINGS = {
    "subject": "The patient or subject.",
    "exercise": "The exercise.",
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
    "range_deg": "Largest angle of the sensor from the rest pose. It is no joint angle.",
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
}
