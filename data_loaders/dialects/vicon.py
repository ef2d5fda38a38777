"""Vicon Nexus's ASCII export: sections with a name, a line with the rate, a header and rows."""

import re
from collections.abc import Iterable, Iterator

_SECTION = re.compile(
    r'^"?(Devices|Events|Joints|Model Outputs|Segments|Trajectories)"?[,;\t ]*\n'
    r'[,;\t \n]*"?(\d+(?:[.,]\d+)?)"?[,;\t ]*$',
    re.MULTILINE,
)
_NAME_AT_END = re.compile(r'(?:^|(?<=\n))"?[A-Z][A-Za-z ]+"?[,;\t \n]*\n\Z')
_ACCELERATION = re.compile(r"(?i)acc|m/s[^,;\t\n]")
_HEADER_CHARS = 20_000


def is_export(head: str) -> bool:
    return bool(_SECTION.search(head) and re.search(r"(?i)frame\W{1,3}sub ?frame", head))


def devices_section(blocks: Iterable[str]) -> Iterator[str]:
    """The first section of devices with an accelerometer. The others have other columns."""
    pending, inside = "", False
    for block in blocks:
        text, pending = pending + block, ""
        while not inside and (section := _SECTION.search(text)):
            header = text[section.end() :].split("\n", 5)[:5]
            if len(header) < 5:
                pending, text = text[section.start() :], ""
            elif section[1] == "Devices" and _ACCELERATION.search("\n".join(header)):
                rate = section[2].replace(",", ".")
                text, inside = f"Sample rate: {rate}\n{text[section.end() :]}", True
            else:
                text = text[section.end() :]
        if inside and (following := _SECTION.search(text)):
            yield text[: following.start()]
            return
        if not pending and (cut := _NAME_AT_END.search(text[-_HEADER_CHARS:])):
            pending, text = cut[0], text[: -len(cut[0])]  # Its rate is in the next block.
        if inside:
            yield text
