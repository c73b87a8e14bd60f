"""An animation of a replication."""

import html
from pathlib import Path

from saltus import _core
from saltus._request import FilePath, path_bytes


class Animation:
    """What `Results.animation` gives. A notebook plays it in place."""

    def __init__(self, page: str, inputs: list[bytes]) -> None:
        self._page = page
        self._inputs = inputs

    def __repr__(self) -> str:
        return f"<saltus.Animation of {len(self._page) / 1e6:.1f} MB; save(path) writes it as an HTML file>"

    def _repr_html_(self) -> str:
        # The sandbox keeps the page and the notebook out of each other's reach. IPython takes markup that begins
        # with an iframe for a mistake, hence the div.
        return (
            f'<div><iframe title="Animation" sandbox="allow-scripts" srcdoc="{html.escape(self._page)}" '
            'style="width: 100%; height: 680px; border: 0"></iframe></div>'
        )

    @property
    def html(self) -> str:
        """The whole page, which needs no network."""
        return self._page

    def save(self, path: FilePath) -> Path:
        """Writes the page, and gives its path."""
        _core.write_page("the animation", path_bytes(path), self._page, self._inputs)
        return Path(path).expanduser()
