"""What every page shares: the template engine, and figures as images within the page."""

import base64
import io
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure

from core.base.version import VERSION
from resources import FOLDER

_STYLE: Any = {
    "svg.hashsalt": "reachmark",  # so that the same figure gives the same bytes
    "svg.fonttype": "none",
    "text.parse_math": False,  # a dollar sign in a user's text stays one
    "font.family": "sans-serif",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa3af",
    "legend.frameon": False,
}


class Cell(NamedTuple):
    text: str
    note: int = 0  # the number of the reason why there is no value


class Notes(list[str]):
    """The reasons for missing values, numbered as they first occur."""

    def cell(self, reason: str) -> Cell:
        if reason not in self:
            self.append(reason)
        return Cell("–", self.index(reason) + 1)


def figure_style() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_STYLE)


def embedded(figure: Figure) -> str:
    """The figure as the `data:` address of an SVG image. An image can run no script."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def rendered(template: str, **facts: object) -> str:
    engine = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return engine.get_template(template).render(version=VERSION, **facts)
