"""Runs a lab and a sweep with an installed package, and prints both results as JSON."""

import json
import sys
from pathlib import Path

import homeolab

single = homeolab.run("loop", w=0.8)
sweep = homeolab.run("loop", sweep_x=("w", 0, 0.99, 12), measure="verdict")
assert single.values["verdict"] == "damped"
assert list(sweep.to_pandas().verdict.unique()) == ["monotone", "damped", "unstable"]
if "--with-site" in sys.argv:
    assert Path(homeolab.__file__).with_name("site").joinpath("index.html").is_file()
print(json.dumps([json.loads(result.to_json()) for result in (single, sweep)]))
