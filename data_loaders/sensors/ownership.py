"""Which streams belong to which sensor, and what each sensor is called."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from data_loaders.naming.paths import PathFacts, shared_start, without_moment
from data_loaders.naming.vocabulary import fold
from data_loaders.tables.stream import Stream

_LONE_SENSOR = "sensor"
_COPY_MARK = re.compile(r"(?i)^copy ?\d*$| ?\(\d+\)$")  # A second file of one name gets this.


def by_sensor(
    files: Sequence[tuple[PathFacts, Sequence[Stream]]],
) -> tuple[dict[str, list[Stream]], list[Stream]]:
    """The streams of each sensor that has an accelerometer, by name; and those of none."""
    groups: dict[tuple, list[Stream]] = defaultdict(list)
    file_names: dict[tuple, str] = {}
    alike = Counter((facts.place, facts.words, facts.measured) for facts, _ in files)
    for number, (facts, streams) in enumerate(files):
        folder = facts.place[-1] if facts.place != files[number - 1][0].place else ""
        # Files that measure the same thing are different sensors, whatever their names.
        twin = alike[facts.place, facts.words, facts.measured] > 1 or (
            not facts.measured and not facts.device_folder
        )
        for stream in streams:
            key = (facts.place, facts.words, number if twin else None, stream.owner.lower())
            groups[key].append(stream)
            file_names.setdefault(key, facts.sensor or folder)
    worn = {key: s for key, s in groups.items() if any(x.quantity == "acc" for x in s)}
    unclaimed = []
    for key, streams in groups.items():
        if key not in worn:
            if len(homes := _homes(key, list(worn))) == 1:
                worn[homes[0]] += streams
            else:
                unclaimed += streams
    owners = [next(s.owner for s in streams if s.quantity == "acc") for streams in worn.values()]
    names = _sensor_names(owners, [file_names[key] for key in worn]) if worn else []
    return dict(zip(names, worn.values(), strict=True)), unclaimed


def _homes(key: tuple, worn: list[tuple]) -> list[tuple]:
    """The sensors that a stream may belong to: those of its name, or whose name is part of it."""
    owner = key[3]
    homes = [k for k in worn if k[:2] == key[:2] and k[3] == owner]
    homes = homes or [k for k in worn if owner and k[3] == owner]
    within = [k for k in worn if _words(k[3]) and _words(k[3]) <= _words(owner)]
    most = max((len(_words(k[3])) for k in within), default=0)
    return homes or [k for k in within if len(_words(k[3])) == most] or worn


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", fold(name)))


def _sensor_names(owners: list[str], file_names: list[str]) -> list[str]:
    """The names in the files where they differ; else the part in which the files' names do."""
    if len(owners) == 1:
        return [owners[0] or _LONE_SENSOR]
    if not any(owners) and len({_COPY_MARK.sub("", name) for name in file_names} - {""}) < 2:
        return [f"{_LONE_SENSOR} {number + 1}" for number in range(len(owners))]
    own_parts = [name[len(shared_start(file_names)) :] for name in file_names]
    if len({without_moment(part) for part in own_parts}) == len(own_parts):
        own_parts = [without_moment(part) for part in own_parts]
    names = [
        (owner if owner and owners.count(owner) == 1 else f"{part} {owner}".strip()) or _LONE_SENSOR
        for owner, part in zip(owners, own_parts, strict=True)
    ]
    return [name + f" #{number}" * (names.count(name) > 1) for number, name in enumerate(names, 1)]
