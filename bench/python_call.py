"""Times `homeolab.run` beside the Rust run inside it. Prints one JSON line.

python_call.py CALLS
"""

import json
import sys
from statistics import median
from time import perf_counter

import homeolab
from homeolab import _native

calls = int(sys.argv[1])
whole, inner = [], []
for call in range(calls):
    # Each run has its own w, so that no cache serves it.
    w = 0.8 + 1e-6 * call
    start = perf_counter()
    result = homeolab.run("loop", w=w, tau3=0.5)
    whole.append(perf_counter() - start)

    job = _native.Job(f"lab=loop&w={w + 5e-7}&tau3=500ms", [], [])
    start = perf_counter()
    outcome = job.run(None, print)
    inner.append(perf_counter() - start)

print(
    json.dumps({"whole": median(whole), "inner": median(inner), "link": result.link, "values": result.values})
)
