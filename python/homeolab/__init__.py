"""A lab for neuronal homeostasis. A link gives the same numbers here, in the shell and in a browser.

>>> import homeolab
>>> homeolab.run("loop", w=0.8).values["verdict"]
'damped'
"""

import json
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    from ._result import Result
    from ._run import run
    from ._widget import Widget

__all__ = ["Result", "__version__", "labs", "run", "widget"]
__version__: str = _native.VERSION


def __getattr__(name: str) -> object:
    """Imports pandas only when it is needed, so that the `homeolab` command starts at once."""
    if name not in ("Result", "run"):
        raise AttributeError(f"module 'homeolab' has no attribute {name!r}")
    from ._result import Result
    from ._run import run

    globals().update(Result=Result, run=run)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__


def labs() -> dict[str, dict[str, Any]]:
    """Each lab's parameters, presets, results and figures, as `homeolab labs --json` lists them."""
    return {lab["name"]: lab for lab in json.loads(_native.labs())["labs"]}


def widget(link: str, /, **keys: object) -> "Widget":
    """The live figure of a link for a notebook. It takes `run`'s link and keywords.

    Its `link` follows the sliders, and its `result` is that link's.
    """
    from ._inputs import job

    try:
        from ._widget import Widget
    except ModuleNotFoundError as missing:
        raise ImportError("the widget needs anywidget: pip install anywidget") from missing
    return Widget(job(link, keys))
