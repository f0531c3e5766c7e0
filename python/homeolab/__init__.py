"""A lab for neuronal homeostasis. A link gives the same numbers here, in the shell and in a browser.

>>> import homeolab
>>> homeolab.run("loop", w=0.8).values["verdict"]
'damped'
"""

import json
from typing import TYPE_CHECKING, Any

from . import _native
from ._inputs import Argument, job
from ._result import Result
from ._run import run

if TYPE_CHECKING:
    from ._widget import Widget

__all__ = ["Result", "__version__", "labs", "run", "widget"]
__version__: str = _native.VERSION


def labs() -> dict[str, dict[str, Any]]:
    """Each lab's parameters, presets, results and figures, as `homeolab labs --json` lists them."""
    return {lab["name"]: lab for lab in json.loads(_native.labs())["labs"]}


def widget(link: str, /, **keys: Argument) -> "Widget":
    """The live figure of a link for a notebook. It takes `run`'s link and keywords.

    Its `link` follows the sliders, and its `result` is that link's.
    """
    try:
        from ._widget import Widget
    except ModuleNotFoundError as missing:
        raise ImportError("the widget needs anywidget: pip install anywidget") from missing
    return Widget(job(link, keys))
