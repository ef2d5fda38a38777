"""What each maker's files leave unsaid. All else is recognised by meaning."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from data_loaders.tables.layout import Layout


@dataclass(frozen=True)
class Device:
    name: str
    mark: str
    """A pattern, searched in the text that `fingerprint` gives."""
    acc_unit: str | None = None
    """Used where neither the header nor the values tell; so is `gyr_unit`."""
    gyr_unit: str | None = None
    rate_hz: float | None = None
    counts_per_g: float | None = None
    ticks_s: tuple[float, ...] = ()
    """What one count of an unlabelled clock may be, most likely first."""
    columns: tuple[str, ...] = ()
    """Names for the first columns of a file with no header."""
    renames: Mapping[str, str] = field(default_factory=dict)
    """From a pattern for a whole column name to a name that can be recognised, or to "-"."""
    unit_of_gravity: bool = True
    """Whether acceleration without gravity has the unit of the gravity columns beside it."""
    holds: str | None = None
    """What the file holds instead of acceleration, and the way out."""


_XSENS_NAMES = {
    r"sample ?time ?fine": "time",
    r"sample ?time ?coarse|utc[_ ].*|year|month|day|second": "-",
    r"(free ?acc)[_ ]e": r"\1 x",
    r"(free ?acc)[_ ]n": r"\1 y",
    r"(free ?acc)[_ ]u": r"\1 z",
    r"dv[\[_ ]?[1x]\]?|vel ?inc[_ ]x": "acc increment x",
    r"dv[\[_ ]?[2y]\]?|vel ?inc[_ ]y": "acc increment y",
    r"dv[\[_ ]?[3z]\]?|vel ?inc[_ ]z": "acc increment z",
    r"dq[_ ]?x|ori ?inc[_ ]q1": "gyr increment x",
    r"dq[_ ]?y|ori ?inc[_ ]q2": "gyr increment y",
    r"dq[_ ]?z|ori ?inc[_ ]q3": "gyr increment z",
    r"(acc|gyr) ?hr[_ ]([xyz])": r"\1 raw \2",
}

# The first match wins.
DEVICES = (
    Device(
        "Physical Therapy Exercises",
        r"^columns: (?=.*time.index)(?=.*acc.x)(?=.*gyr.x)(?=.*mag.x)",
        "m/s²",
        "rad/s",
        rate_hz=25.0,
    ),
    Device(
        "Xsens MT",
        r"^//(?s:.*)^columns: .*(counter|sample ?time ?fine|acc.x)",
        "m/s²",
        "rad/s",
        ticks_s=(1e-4,),
        renames=_XSENS_NAMES,
    ),
    Device(
        "Movella DOT",
        r"^device ?tag\b(?s:.*)^columns: .*sample ?time ?fine",
        "m/s²",
        "deg/s",
        ticks_s=(1e-6, 1e-4),
        renames=_XSENS_NAMES,
    ),
    # With no title lines, DOT's deg/s and MT's rad/s can be told apart only by the values.
    Device(
        "Xsens or Movella",
        r"^columns: .*sample ?time ?fine",
        "m/s²",
        ticks_s=(1e-6, 1e-4),
        renames=_XSENS_NAMES,
    ),
    Device(
        "ActiGraph",
        r"actigraph(?s:.*)^epoch period \S+ (?!00:00:00)\d",
        holds="activity counts for each epoch. Export the raw data from ActiLife instead",
    ),
    Device(
        "ActiGraph",
        r"created by actigraph",
        "g",
        "deg/s",
        renames={"axis ?1": "acc y", "axis ?2": "acc x", "axis ?3": "acc z"},
    ),
    Device(
        "GENEActiv",
        r"^device type\W+geneactiv(?s:.*)^first row: ([^\t]+\t){11}",
        holds="means for each epoch. Convert the BIN file to raw CSV, or give the BIN file itself",
    ),
    Device(
        "GENEActiv", r"^device type\W+geneactiv", "g", columns=("time", "acc x", "acc y", "acc z")
    ),
    Device(
        "Axivity",
        r"^columns: ,*\nfirst row: [^\t]+\d\d:\d\d:\d\d[.,]\d{3}((\t[^\t]+){3}){1,2}$",
        "g",
    ),
    Device(
        "Sensor Logger headphone",
        r"^columns: (?=.*seconds.elapsed).*devicelocation",
        "g",
        "rad/s",
        unit_of_gravity=False,
    ),
    Device("Sensor Logger", r"^columns: .*seconds.elapsed", "m/s²", "rad/s"),
    Device("SensorLog", r"^columns: .*(logging ?time|since ?reboot)", "g", "rad/s"),
    Device(
        "Physics Toolbox",
        r"^columns: (.*,)?(g ?fx|atotal|tgf|time,ax,ay,az,at)\b",
        gyr_unit="rad/s",
        renames={r"g ?f([xyz])": r"acc \1 (g)", r"a([xyz])( ?\(.*)?": r"linear acc \1 (m/s2)"},
    ),
    Device(
        "Delsys",
        r"^label: .*sampling frequency|trigno|avanti sensor|^columns: .*x ?\[s\]",
        "g",
        "deg/s",
    ),
    Device(
        "Shimmer",
        r"^columns: .*((low noise|wide range) acc|_cal\b)",
        renames={
            r"low noise (acc.*)": r"\1",
            r"wide range (acc.*)": r"wr \1",
            r"(.*)_(?:mpu|hg)_(.*)": r"\1_raw_\2",
        },
    ),
    # "Accel Sensor X" is along the sensor's axes. The other accelerations are the model's.
    Device(
        "Noraxon",
        r"^columns: .*(accel sensor [xyz]|noraxon)",
        renames={
            r"noraxon .*-segments-(.+)-acceleration-([xyz].*)": r"\1 raw acc \2",
            r"noraxon .*-segments-(.+)-gyroscope-([xyz].*)": r"\1 gyr \2",
            r"(.+) accel ([xyz]\b.*)": r"\1 raw acc \2",
        },
    ),
    Device("Empatica E4", r"^device type\W+empatica", counts_per_g=64),
    # Frames are the cameras'. The sensors are faster, and the line above the table has their rate.
    Device("Vicon Nexus", r"^columns: .*frame,sub ?frame", renames={"(sub ?)?frame": "-"}),
    Device("APDM", r"^format=\d", "m/s²", "rad/s"),
    Device("Movesense", r"^columns: .*array(acc|gyro)", "m/s²", "deg/s", ticks_s=(1e-3, 1e-6)),
    # Its packet number also counts packets of other kinds, so it is no clock.
    Device("x-IMU", r"^columns: (.*,)?packet number\b", renames={"packet number": "-"}),
)
UNKNOWN = Device("unknown", "")


def fingerprint(layout: Layout) -> str:
    """The title lines, "columns: a,b,c" and "first row: 1⇥2⇥3", in lower case."""
    lines = [
        *(" ".join(row).strip()[:300] for row in layout.titles),
        "columns: " + ",".join(layout.names)[:10_000],
        "first row: " + "\t".join(cell.strip() for cell in layout.head[0]).strip(),
    ]
    return "\n".join(lines).lower()


def recognise(layout: Layout, maker: str | None = None) -> Device:
    if maker:
        return next(device for device in DEVICES if device.name == maker)
    text = fingerprint(layout)
    return next((d for d in DEVICES if re.search(d.mark, text, re.MULTILINE)), UNKNOWN)


def plain_names(device: Device, names: list[str]) -> list[str]:
    """The column names, with those that only this maker uses put in common words."""
    if not any(names):
        return [*device.columns, *names][: len(names)]
    return [_renamed(device, name) for name in names]


def _renamed(device: Device, name: str) -> str:
    for pattern, plain in device.renames.items():
        if match := re.fullmatch(pattern, name, re.IGNORECASE):
            return match.expand(plain)
    return name
