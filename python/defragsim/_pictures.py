"""Figures, and the drawing of a state and a plan."""

import html
import pathlib
from dataclasses import dataclass, field

from ._inputs import Path
from .errors import InputError

# In pixels. A taller page scrolls.
PLAYER_HEIGHT = 760


@dataclass(frozen=True)
class Figure:
    """A picture, which a notebook shows."""

    svg: str = field(repr=False)

    def save(self, path: Path) -> None:
        """Writes it as an SVG file."""
        _save(path, {".svg": self.svg})

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Drawing:
    """A state and its plan: `svg` has before and after, and `html` is the page that plays the plan. A notebook shows
    the page."""

    svg: str = field(repr=False)
    html: str = field(repr=False)

    def save(self, path: Path) -> None:
        """Writes the picture or the page, as the name ends in .svg or in .html."""
        _save(path, {".svg": self.svg, ".html": self.html})

    def _repr_html_(self) -> str:
        # A frame keeps the page's style and script apart from the notebook's.
        size = f'width="100%" height="{PLAYER_HEIGHT}"'
        return f'<div><iframe {size} sandbox="allow-scripts" srcdoc="{html.escape(self.html)}"></iframe></div>'


def _save(path: Path, texts_by_ending: dict[str, str]) -> None:
    file = pathlib.Path(path)
    text = texts_by_ending.get(file.suffix.lower())
    if text is None:
        raise InputError(str(path), "the name does not say what to write", f"end it in {' or '.join(texts_by_ending)}")
    file.write_text(text, encoding="utf-8")
