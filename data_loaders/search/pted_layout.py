"""The layout of the Physical Therapy Exercises Dataset (Yurtman and Barshan, 2014).

`sN/eM/uK/test.txt` is the test recording of subject N, exercise M and sensor unit K.
`template_session.txt` beside it is the template recording.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from data_loaders.files.sources import Source

_TEST, _TEMPLATE = "test", "template_session"


@dataclass(frozen=True)
class PtedSession:
    folder: tuple[str, ...]
    """The parts of the exercise's folder."""
    template: bool

    @property
    def subject(self) -> str | None:
        return self.folder[-2] if re.fullmatch(r"s\d+", "".join(self.folder[-2:-1])) else None

    @property
    def exercise(self) -> str | None:
        return self.folder[-1] if re.fullmatch(r"e\d+", self.folder[-1]) else None

    @property
    def name(self) -> str:
        name = "/".join(filter(None, (self.subject, self.folder[-1])))
        return f"{name} template" if self.template else name


def session_of(source: Source) -> PtedSession | None:
    *folder, unit, stem = ("", "", *source.parts)[-max(3, len(source.parts)) :]
    if stem in (_TEST, _TEMPLATE) and re.fullmatch(r"u\d+", unit):
        return PtedSession(tuple(folder), stem == _TEMPLATE)
    return None


def take_sessions(
    sources: Iterable[Source], named: Collection[Source], template: bool
) -> tuple[dict[PtedSession, list[Source]], set[tuple[str, ...]], list[Source]]:
    """The units of each session to read, the folders whose templates are not, and other sources.

    A template is read if it is asked for, by kind or by name, or has no test recording beside it.
    """
    kinds = {source: session_of(source) for source in sources}
    tested = {session.folder for session in kinds.values() if session and not session.template}
    sessions: dict[PtedSession, list[Source]] = defaultdict(list)
    passed_over = set()
    for source, session in kinds.items():
        if session is None:
            continue
        if session.template == template or source in named or session.folder not in tested:
            sessions[session].append(source)
        elif session.template:
            passed_over.add(session.folder)
    return sessions, passed_over, [source for source, session in kinds.items() if not session]
