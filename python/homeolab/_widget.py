"""The `<homeo-lab>` element as a notebook widget."""

from pathlib import Path
from typing import Any

import anywidget
import traitlets

from . import _native, _site
from ._result import Result
from ._run import run


class Widget(anywidget.AnyWidget):
    """A live figure. It computes in the browser, with code that the kernel sends it."""

    _esm = Path(__file__).with_name("widget.js").read_text("utf-8")
    link = traitlets.Unicode().tag(sync=True)
    """The link on show. It follows the sliders, and setting it moves them."""

    def __init__(self, job: _native.Job) -> None:
        self._site, self._large_files = _site.folder(), job.large_files()
        super().__init__(link=job.link)
        self.on_msg(self._answer)

    @property
    def result(self) -> Result:
        """The result of the link on show, computed in Python."""
        return run(self.link, **dict(self._files()))  # type: ignore[arg-type]

    def _files(self) -> list[tuple[str, bytes]]:
        """Those that are too large for the link, which only names them."""
        return [(name, content) for name, token, content in self._large_files if token in self.link]

    def _answer(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        files = self._files()
        if message["wants"] == "library":
            script = (self._site / "homeolab.js").read_bytes()
            paths = (path for path in self._site.iterdir() if f'"./{path.name}"'.encode() in script)
            files = [("homeolab.js", script), *((path.name, path.read_bytes()) for path in paths)]
        self.send(
            {"gives": message["wants"], "names": [name for name, _ in files]}, [data for _, data in files]
        )
