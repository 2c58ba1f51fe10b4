"""Pictures: panels side by side, as a Matplotlib figure or in a file."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from math import ceil, sqrt
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from tripeel.core.errors import OutputError, UsageError
from tripeel.core.runtime.stores import is_url, shown_name
from tripeel.core.write.destination import Destination, reporting
from tripeel.core.write.formats import Format
from tripeel.core.write.networks import Network

_FORMATS = (".png", ".svg", ".pdf")


class Panel(Protocol):
    def draw(self, axes: Any) -> None: ...


@dataclass(frozen=True)
class Picture:
    panels: Sequence[Panel]
    title: str = ""


def plot_destination(name: str, storage_options: Mapping[str, Any] | None = None) -> Destination:
    """Fails now if a picture could not be drawn there later."""
    if Path(name).suffix.lower() not in _FORMATS or name.endswith("/") or "\0" in name:
        shown = shown_name(name)
        raise UsageError(f"plot must be a file that ends in .png, .svg or .pdf, not {shown!r}")
    _require_matplotlib()
    if is_url(name):
        return Destination.of(name, form=Format("picture"), storage_options=storage_options)
    with reporting(name):
        path = Path(os.path.realpath(name))
        if path.exists() and not path.is_file():
            raise OutputError(f"{name}: cannot write a plot: it is not an ordinary file")
        destination = Destination(name, path, "file", Format("picture"))
        destination.check()
    return destination


def write_plot(picture: Picture, destination: Destination) -> None:
    """The file appears whole or not at all."""
    figure = draw(picture)
    with destination.opened() as file:
        figure.savefig(file, format=Path(destination.name).suffix.lower()[1:])


def draw(picture: Picture, ax: Any = None) -> Any:
    """A new figure, or that of the caller's own axes: one, or one for each of the first panels."""
    _require_matplotlib()
    axes = _new_axes(picture) if ax is None else _given_axes(ax)
    figure = axes[0].figure.figure  # Axes may lie in a subfigure.
    drawn = list(zip(picture.panels, axes, strict=False))
    for panel, own in drawn:
        panel.draw(own)
    figure.draw_without_rendering()
    if ax is None:
        figure.set_layout_engine("none")  # The names must stay where they were found to fit.
    for panel, own in drawn:
        if isinstance(panel, Network):
            panel.finish(own)
    return figure


def _new_axes(picture: Picture) -> list[Any]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from tripeel.core.write.figure import Figure

    count = len(picture.panels)
    columns = count if count <= 3 else ceil(sqrt(count))
    rows, side = ceil(count / columns), 6 if count <= 2 else 4.5
    figure = Figure(figsize=(side * columns, (side - 0.4) * rows), dpi=130, layout="constrained")
    FigureCanvasAgg(figure)  # Text is measured far faster on a canvas that stays.
    if picture.title:
        figure.suptitle(picture.title, fontsize=13)
    return [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def _given_axes(ax: Any) -> list[Any]:
    from matplotlib.axes import Axes

    axes = list(np.ravel(ax))
    if not axes or not all(isinstance(each, Axes) for each in axes):
        raise UsageError(f"ax must be Matplotlib axes, not {ax!r}")
    return axes


def _require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise OutputError("a plot needs matplotlib: install tripeel with its [plot] extra")
