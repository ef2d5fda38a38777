"""Settings as a TOML file, whose keys are the fields of `Settings`."""

import json
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from physio_motif._version import __version__
from physio_motif.errors import InvalidValueError
from physio_motif.settings import Settings


def read_settings(path: str | PathLike[str]) -> Settings:
    """Read a settings file, such as the settings.toml that each run leaves."""
    return settings_from(read_values(Path(path)))


def read_values(path: Path) -> dict[str, Any]:
    """The checked keys and values that a settings file gives."""
    try:
        content = path.read_bytes()
        text = content.decode("utf-16" if content.startswith(b"\xff\xfe") else "utf-8-sig")
        values = tomllib.loads(text)
        settings_from(values)
    except OSError as error:
        raise InvalidValueError(
            f"{path} cannot be read ({error.strerror}). Check the path."
        ) from error
    except InvalidValueError as error:
        raise InvalidValueError(f"{path}: {error}") from error
    except ValueError as error:
        raise InvalidValueError(
            f"{path} is not TOML ({error}). Write one setting a line, such as: longest_s = 12"
        ) from error
    return values


def settings_from(values: Mapping[str, Any]) -> Settings:
    """The preset's settings, with the other values in place of its own."""
    preset = Settings.paper() if values.get("preset") == "paper" else Settings()
    return Settings.from_dict(preset.to_dict() | dict(values))


def to_toml(settings: Settings) -> str:
    lines = [f"# physio-motif {__version__}. Whatever is not named is chosen from the signal."]
    for name, value in settings.to_dict().items():
        if value is not None:  # JSON spells these values as TOML does, except for DEL (0x7f).
            lines.append(f"{name} = {json.dumps(value, ensure_ascii=False)}")
    return "\n".join(lines).replace("\x7f", r"\u007f") + "\n"
