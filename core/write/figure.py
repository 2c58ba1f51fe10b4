"""A Matplotlib figure that needs no pyplot, which wants a screen and keeps every figure."""

import warnings
from io import BytesIO
from typing import Any

import matplotlib.figure


class Figure(matplotlib.figure.Figure):
    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        """A notebook shows figures by itself only once pyplot has been used."""
        image = BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()
