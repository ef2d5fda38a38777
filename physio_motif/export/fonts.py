"""Which of this computer's fonts print a text, and which letters none of them has."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from typst import Fonts

MAIN_FAMILY = "DejaVu Sans"
"""It has Latin, Greek, Cyrillic, Arabic and Hebrew, and comes with Matplotlib to every computer."""
SURELY_IN_MAIN = re.compile("[\x00-\u017f\u2010-\u2027]")
"""Latin letters and punctuation. A report of only these needs no look into the font's file."""
MOST_LETTERS_NAMED = 12

# A font needs one of these tables to be drawn. Some of Apple's fonts have none.
_DRAWABLE = ("glyf", "CFF ", "CFF2", "CBDT", "sbix")
_UNSEEN = ("Cc", "Cf", "Cs", "Zs", "Zl", "Zp")  # Characters of these categories need no glyph.


class MissingFontWarning(UserWarning):
    """A report holds letters that no font on this computer has."""


class FontChoice(NamedTuple):
    families: tuple[str, ...]
    """In order of preference."""
    missing: frozenset[str]
    """The letters that no font has."""


def font_warning(texts: Iterable[str]) -> str | None:
    """What to tell a user before these texts go into a PDF, or None if all their letters print."""
    letters = sorted(choose_fonts(texts).missing)
    if not letters:
        return None
    named = " ".join(letters[:MOST_LETTERS_NAMED])
    more = " and more" if len(letters) > MOST_LETTERS_NAMED else ""
    return (
        f"No font on this computer has {named}{more}, so a PDF shows � there. Install a font for "
        "that script, such as one of the Noto fonts, and start physio-motif again."
    )


def choose_fonts(texts: Iterable[str]) -> FontChoice:
    letters = {letter for text in texts for letter in unicodedata.normalize("NFC", text)}
    return _covering(frozenset(one for one in letters if needs_another_font(one)))


@cache
def installed(*, of_system: bool) -> "Fonts":
    """Matplotlib's fonts, and if asked the system's, which take a while to find."""
    from typst import Fonts

    return Fonts(of_system, include_embedded_fonts=False, font_paths=[bundled_folder()])


def bundled_folder() -> Path:
    # Importing Matplotlib takes longer than setting a page, so look in the usual place first.
    package = find_spec("matplotlib")
    assert package and package.origin
    if (usual := Path(package.origin).parent / "mpl-data" / "fonts" / "ttf").is_dir():
        return usual
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf")


def needs_another_font(letter: str) -> bool:
    return not (
        SURELY_IN_MAIN.match(letter)
        or ord(letter) in _main_codes()
        or unicodedata.category(letter) in _UNSEEN
        or unicodedata.name(letter, "").startswith("VARIATION SELECTOR")
    )


@lru_cache(maxsize=64)
def _covering(letters: frozenset[str]) -> FontChoice:
    """Go through the fonts until every letter has one. Plain ones without serifs come first."""
    families, tried = [MAIN_FAMILY], {MAIN_FAMILY}
    faces = installed(of_system=True).fonts() if letters else []
    faces.sort(key=lambda f: (f.style != "normal", abs(f.weight - 400), "Sans" not in f.family))
    for face in faces:
        if not letters:
            break
        # A "last resort" font claims every letter, and draws a box for it.
        if face.family in tried or "lastresort" in face.family.lower().replace(" ", ""):
            continue
        tried.add(face.family)
        codes = _codes(Path(face.path), face.index) if face.path else set()
        if covered := {letter for letter in letters if ord(letter) in codes}:
            families.append(face.family)
            letters -= covered
    return FontChoice(tuple(families), letters)


@cache
def _main_codes() -> set[int]:
    folder = bundled_folder()
    return _codes(folder / "DejaVuSans.ttf", 0) & _codes(folder / "DejaVuSans-Bold.ttf", 0)


def _codes(file: Path, index: int) -> set[int]:
    """The characters that a font can draw."""
    from fontTools.ttLib import TTFont

    try:
        with TTFont(file, fontNumber=index, lazy=True) as font:
            return set(font.getBestCmap()) if any(name in font for name in _DRAWABLE) else set()
    except Exception:  # A damaged font fails in many ways, and is simply passed over.
        return set()
