"""What the names of a file and its folders say: sensor, subject, exercise and date."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import takewhile

from data_loaders.clock.stamps import parse_moment
from data_loaders.naming.names import without_quantities
from data_loaders.naming.vocabulary import BODY_PARTS, SIDES

_FOLDERS = 3  # This many folders are read. Names further up are about the computer.
_MOMENT = re.compile(
    r"(?<!\d)(20\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)"
    r"(?:[-_ T]{0,3}([0-2]\d)[-_.:]?([0-5]\d)[-_.:]?([0-5]\d)(?:[-_.]?\d{3})?)?(?!\d)"
)
_SERIAL = re.compile(
    r"(?<![0-9A-Za-z])(?:TS-\d{5}|(?:[0-9A-F]{2}[-:_]){5}[0-9A-F]{2}"
    r"|(?=\d*[A-F]|00)[0-9A-F]{8}(?:[0-9A-F]{4})?)"
    r"(?![0-9A-Za-z])"
)
_RATE = re.compile(r"(?i)\d+(?:\.\d+)? ?hz")
_SENSOR_FOLDER = re.compile(r"(?i)(?:u|unit|imu|sensor|device|dot)[-_ ]?(?:\d+|[a-z])|copy ?\d*")
# x-io's programs save a session as one folder for each device, named with its serial number.
_DEVICE_FOLDER = re.compile(
    r"(.+) - [0-9A-F]{8}|(.+) [0-9A-F]{8} \(\w+\)|(?i:ngimu|x-imu3)\b.*[0-9A-F]{4}.*"
)
_SUBJECT = r"(?i:[sp]\d{1,4}|(?:sub|subj|subject|patient|participant|pt)[-_ ]?\d+[a-z]?)"
_NAMED_SUBJECT = r"(?i:subject|patient|participant)[-_ ](?:[A-Z]\w*|[a-z])"
_EXERCISE = r"(?i:(?:e|ex|exercise)[-_ ]?\d{1,3})"
_NAMED_EXERCISE = (
    r"(?i:exercise[-_ ]\w+|(?:.*[-_ ])?(?:squat|lunge|raise|curl|press|flexion|extension|abduction"
    r"|adduction|bridge|push.?up|pull.?up|sit.to.stand|step.?up|deadlift)s?)"
)
_OCCASIONS = re.compile(
    r"(?i)(?<![a-z])(?:trial|session|set|take|run|visit|day|week|rec|recording|test)[-_ ]?\d+"
)


@dataclass(frozen=True)
class PathFacts:
    place: tuple[str, ...]
    """The folder whose files may belong together. Folders named after a sensor do not count."""
    words: tuple[str, ...]
    """The name's words, but for those that say what was measured, when, and how fast."""
    measured: tuple[str, ...]
    """The words that say what was measured."""
    sensor: str
    """A name for the sensor."""
    serials: tuple[str, ...]
    occasion: tuple[str, ...]
    """Words such as "trial2" or "p3". Files that differ in them are different recordings."""
    started_at: datetime | None
    subject: str | None
    exercise: str | None
    without_serials: str
    device_folder: str = ""
    """The name of its folder, where the maker's software made one for each device."""

    def for_sensor(self, name: str) -> "PathFacts":
        """A sensor that is tagged "S1" puts that in its file's name, where it is no subject."""
        if (self.subject or "").lower() != name.lower() or not name:
            return self
        occasion = tuple(word for word in self.occasion if word != name.lower())
        return replace(self, subject=None, occasion=occasion)


def read_path(parts: tuple[str, ...]) -> PathFacts:
    """`parts` are the folders and the file's name without its suffix."""
    *folders, stem = parts
    sensor_folder = folders.pop() if folders and names_a_sensor(folders[-1]) else ""
    if not sensor_folder and folders and folders[-1] == "meta":  # phyphox keeps side files there.
        folders.pop()
    plain = _RATE.sub(" ", _MOMENT.sub(" ", stem))
    words, measured = without_quantities(plain)
    serials = tuple(_SERIAL.findall(plain))
    plain = _SERIAL.sub(" ", plain)
    near = folders[: -_FOLDERS - 1 : -1]
    subject = _in_stem(_SUBJECT, plain) or _in_folders(f"{_SUBJECT}|{_NAMED_SUBJECT}", near)
    exercise = _in_folders(f"{_EXERCISE}|{_NAMED_EXERCISE}", near)
    if subject:  # Without a subject beside it, "E4" is as likely to be a device.
        exercise = _in_stem(_EXERCISE, plain) or exercise
    occasion = [*_OCCASIONS.findall(plain), subject, exercise]
    device = _DEVICE_FOLDER.fullmatch(sensor_folder)
    return PathFacts(
        tuple(folders),
        (*without_quantities(sensor_folder)[0], *([] if device else words)),
        tuple(measured),
        (device and (device[1] or device[2])) or sensor_folder or _sensor_name(stem, measured),
        serials,
        tuple(word.lower() for word in occasion if word),
        next(filter(None, map(_moment, [stem, *near])), None),
        subject,
        exercise,
        plain,
        sensor_folder if device else "",
    )


def shared_start(names: Sequence[str]) -> str:
    """The whole words with which all the names begin."""
    if len(set(names)) == 1:
        return names[0]
    return "".join(shared_parts([re.findall(r"[^-_ ]*[-_ ]", name) for name in names]))


def without_moment(name: str) -> str:
    return _MOMENT.sub("", name).strip(" _-.")


def shared_parts(sequences: Sequence[Sequence[str]]) -> list[str]:
    columns = zip(*sequences, strict=False)
    return [parts[0] for parts in takewhile(lambda parts: len(set(parts)) == 1, columns)]


def body_parts(words: tuple[str, ...]) -> frozenset[str]:
    return BODY_PARTS & set(words)


def without_placement(words: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word for word in words if word not in BODY_PARTS and word not in SIDES)


def names_a_sensor(folder: str) -> bool:
    words = tuple(without_quantities(folder)[0])
    placed = bool(body_parts(words)) and not without_placement(words)
    return placed or any(form.fullmatch(folder) for form in (_SENSOR_FOLDER, _DEVICE_FOLDER))


def _sensor_name(stem: str, measured: list[str]) -> str:
    """`left_shin` from `left_shin_acc`."""
    for word in sorted(set(measured) - {"sensor", "sensors", "imu"}, key=len, reverse=True):
        stem = re.sub(rf"(?i:(?<![a-z]){word})|{word.title()}", "", stem)
    return stem.strip(" _-.")


def _in_stem(pattern: str, stem: str) -> str | None:
    match = re.search(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", stem)
    return match[0] if match else None


def _in_folders(pattern: str, folders: list[str]) -> str | None:
    return next((folder for folder in folders if re.fullmatch(pattern, folder)), None)


def _moment(name: str) -> datetime | None:
    match = _MOMENT.search(name)
    if not match:
        return None
    time = ":".join(match.groups()[3:]) if match[4] else ""
    return parse_moment(f"{'-'.join(match.groups()[:3])} {time}")
