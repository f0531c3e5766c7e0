"""Finds the built site, which the widget and `homeolab serve` need."""

import os
from pathlib import Path


def folder() -> Path:
    site = Path(os.environ.get("HOMEOLAB_DIST") or Path(__file__).with_name("site"))
    if not (site / "homeolab.js").is_file():
        raise FileNotFoundError(
            f"homeolab's site is not in {site}. An install from source has none: install a release's wheel "
            "or the one that `cargo xtask package` builds, or set HOMEOLAB_DIST to a built site's folder."
        )
    return site
