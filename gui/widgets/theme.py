"""Colours and fonts. Those that carry meaning are Okabe and Ito's, safe for colour blindness."""

import functools
from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication

from core.base.placements import shown_sides
from resources import FOLDER

ORANGE, SKY, GREEN = "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PURPLE = "#0072B2", "#D55E00", "#CC79A7"
REPAIRED = "#B4BCC8"  # a quiet grey: neither the vermilion of what is left out, nor a side's colour
INK = "#10131a"  # text on a solid label, in both themes


@dataclass(frozen=True)
class Theme:
    canvas: str
    panel: str
    raised: str
    hover: str
    line: str
    grid: str
    text: str
    muted: str
    faint: str
    selection: str
    warning: str
    focus: str
    affected: str  # as text or a thin line, which needs more contrast than a solid label
    other: str
    x: str
    y: str
    z: str
    accent: str = ORANGE
    primary: str = "#00875f"
    primary_hover: str = GREEN


# fmt: off
THEMES = {
    "dark": Theme(
        canvas="#14171c", panel="#1b2027", raised="#272e38", hover="#343d4a", line="#2b323c",
        grid="#1f242c", text="#e6e9ee", muted="#98a2b1", faint="#5f6977", selection="#33465e",
        warning="#f2b95c", affected=ORANGE, other=SKY, x="#e8896b", y="#6cc9a6", z="#9db4f0",
        focus="#c5d7f2",
    ),
    "light": Theme(
        canvas="#ffffff", panel="#f4f5f7", raised="#e6e9ed", hover="#d6dbe2", line="#d9dde3",
        grid="#eef0f3", text="#1b2027", muted="#586272", faint="#9aa3af", selection="#cfe2f7",
        warning="#9a5b00", affected="#b06f00", other=BLUE, x=VERMILION, y=GREEN, z="#4a66c0",
        focus="#27415f",
    ),
}
# fmt: on
_current = THEMES["dark"]


def current() -> Theme:
    return _current


def switch() -> str:
    """Switch between light and dark, and return the new theme's name."""
    name = "light" if _current is THEMES["dark"] else "dark"
    apply(name)
    return name


def apply(name: str) -> None:
    global _current
    _current = THEMES.get(name, THEMES["dark"])
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    sheet = Template((FOLDER / "theme.qss").read_text(encoding="utf-8")).substitute(
        asdict(_current), folder=FOLDER.as_posix()
    )
    if app.styleSheet() == sheet:
        return
    if not app.styleSheet():
        app.setStyle("Fusion")
        app.setFont(font())
    role = QPalette.ColorRole
    palette = QPalette(QColor(_current.raised), QColor(_current.panel))
    for part, shade in (
        (role.Base, _current.panel),
        (role.Text, _current.text),
        (role.WindowText, _current.text),
        (role.ButtonText, _current.text),
        (role.PlaceholderText, _current.muted),
        (role.Highlight, _current.selection),
        (role.HighlightedText, _current.text),
    ):
        palette.setColor(part, QColor(shade))
    app.setPalette(palette)
    app.setStyleSheet(sheet)


@functools.cache
def font(size_px: int = 13, bold: bool = False, tabular: bool = False) -> QFont:
    """The system's font, or Inter where it is installed. Tabular digits line up and hold still."""
    chosen = QFontDatabase.systemFont(QFontDatabase.SystemFont.GeneralFont)
    if QFontDatabase.hasFamily("Inter"):
        chosen.setFamily("Inter")
    chosen.setPixelSize(size_px)
    chosen.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    if tabular:
        chosen.setFeature(QFont.Tag("tnum"), 1)
    return chosen


def colour(name: str, alpha: float = 1.0) -> QColor:
    shade = QColor(name)
    shade.setAlphaF(alpha)
    return shade


def side_colour(side: str | None, affected: str | None, solid: bool = False) -> str:
    if side is None:
        return _current.muted
    if side == shown_sides(affected)[0]:
        return ORANGE if solid else _current.affected
    return SKY if solid else _current.other


def track_colour(track: str, affected: str | None) -> str:
    kind, _, rest = track.partition("_")
    if kind in ("p2p", "arm", "hold") and rest in ("left", "right"):
        return side_colour(rest, affected, solid=True)
    by_kind = {"walking": GREEN, "sleep": "#5b8fd6", "reach": PURPLE, "fault": VERMILION}
    return by_kind.get(kind, "#8d98a8" if track in ("checked", "day_left_out") else "#c9bd3a")
