"""Typed spiking networks: their tables, and their scripts in Brian2 itself."""

from pathlib import Path

import brian2
import homeolab
import numpy as np
import pytest

INPUTS = Path(__file__).parents[1] / "cases/inputs"
DETERMINISTIC = [
    ("refractory-held", {}),
    ("refractory-free", {}),
    ("delays", {}),
    ("delay-each", {}),
    ("pre-before-post", {}),
    ("reset-last", {}),
    ("every-and-at", {}),
    ("total", {}),
    ("shared-mean", {}),
    ("stop", {}),
    ("depression", {}),
    ("methods", {}),
    ("methods", {"method": "rk4"}),
    ("hodgkin-huxley", {}),
    ("matrix", {"matrix": INPUTS / "spikes-matrix.csv"}),
    ("index-formulas", {"n": 9}),
    ("awkward", {}),
]


# Names that Brian2 keeps for itself, functions that it lacks, and a shared variable that synapses read.
AWKWARD = """
    amp = 2
    τ = 5ms
    k = 3
    number last = 2
    half = k/2
    f(x, y) = max(x, y)^half + erf(x)
    wave = amp*sin(200*t) + c
    1s * dc/dt = mean(P.e) - c
    @ total = 20ms
    neurons P[k]
      q = if(index == 1)then(0.5)else(mod(index + 1, 2))
      τ * de/dt = f(wave, q) - e + sum(0, last)of(i'/9)
      spike when not(e < 1) {e = -2^-index; n += 1}
      init n = 0
    end
    synapses P -> P
      connect inputs k - 1
      g = 0.1*w*pre.n
      τ * dw/dt = half - w
      init e = 1
      on pre {post.e += min(g, 0.2)*e*wave}
      at 5ms {e = total(w)}
    end"""


def in_brian2(script):
    brian2.prefs.codegen.target = "numpy"
    names = {}
    exec(script, names)
    return names


@pytest.mark.parametrize(("name", "keys"), DETERMINISTIC)
def test_the_script_gives_the_same_spikes_and_values_in_brian2(name, keys):
    text = AWKWARD if name == "awkward" else INPUTS / f"spikes-{name}.txt"
    result = homeolab.run("spiking_model", equations=text, **keys)
    theirs = in_brian2(result.brian2)
    for population, (neurons, times) in theirs["spikes"].items():
        ours = result.spikes[result.spikes["population"] == population]
        np.testing.assert_array_equal(ours["neuron"], neurons)
        np.testing.assert_allclose(ours["time"], times, atol=1e-12)
    assert sum(len(neurons) for neurons, _ in theirs["spikes"].values()) == len(result.spikes)
    if result.values["stop_time"] is not None:
        assert theirs["stop_time"] == pytest.approx(result.values["stop_time"])
        return
    for key, group in theirs.items():
        if key.startswith(("neurons_", "synapses_")):
            for variable in group.equations.names:
                ours = result.values.get(f"final_{key.split('_', 1)[1].lower()}_{variable}")
                if ours is not None:
                    assert np.mean(group.state(variable)[:]) == pytest.approx(ours, rel=1e-6, abs=1e-9)


def test_a_script_with_draws_gives_the_same_statistics():
    text = """
        i = 20  # Brian2 keeps this name for itself
        neurons Input[200]
          spike rate i
        end
        neurons E[300]
          wiener xi
          10ms * dv/dt = -v + 0.05*xi
          init v = uniform() - uniform()
          spike when v > 1 {v = 0}
          every 1ms {v += 0.02*poisson(2)}
        end
        synapses Input -> E
          connect inputs 20
          delay 2ms*uniform()
          init v = 0.1 + 0.01*normal()
          on pre {post.v += v}
        end
        @ total = 300ms"""
    result = homeolab.run("spiking_model", equations=text)
    theirs = in_brian2(result.brian2)
    assert len(theirs["synapses_Input_E"]) == len(result.synapses) == 6000
    assert len(theirs["spikes"]["E"][0]) == pytest.approx(result.values["spikes_e"], rel=0.15)


def test_the_shell_writes_the_same_tables_and_script(shell, tmp_path):
    text = INPUTS / "spikes-total.txt"
    paths = {name: tmp_path / name for name in ("spikes", "synapses", "brian2")}
    flags = [word for name, path in paths.items() for word in (f"--{name}", path)]
    assert shell("run", "lab=spiking_model", "--file", f"equations={text}", *flags).returncode == 0
    result = homeolab.run("spiking_model", equations=text)
    assert paths["brian2"].read_text() == result.brian2
    assert len(paths["spikes"].read_text().splitlines()) == 1 + len(result.spikes) == 68
    assert len(paths["synapses"].read_text().splitlines()) == 1 + len(result.synapses) == 37
    learning = result.synapses[result.synapses["block"] == "learning"]
    assert learning["w"].mean() == pytest.approx(result.values["final_learning_w"])
    assert set(learning["target_population"]) == {"A", "B"}
