"""What goes into a run."""

from datetime import timedelta

import brian2
import homeolab
import numpy as np
import pandas as pd
import pint
import pytest
import quantities
from scipy import sparse

W = np.random.default_rng(1).uniform(0, 0.3, (5, 5)) * (1 - np.eye(5))
NAMES = list("abcde")


@pytest.mark.parametrize(
    ("keys", "link"),
    [
        ({"tau3": 2}, "tau3=2s"),
        ({"tau3": "200ms", "w": np.float64(0.1) * 3}, "tau3=200ms&w=0.30000000000000004"),
        ({"tau3": timedelta(minutes=1), "tau1": np.timedelta64(5, "ms")}, "tau3=1min&tau1=5ms"),
        ({"rectify": False, "w": None}, "rectify=false"),
        ({"sweep_x": ("tau3", 0.5, "2s", 3, "log")}, "sweep_x=tau3:500ms:2s:3:log"),
        ({"sweep_x": "w:0:1:3", "overlay": ("tau1", [1, 2])}, "sweep_x=w:0:1:3&overlay=tau1:1s,2s"),
    ],
)
def test_keywords_mean_what_a_link_does_with_times_in_seconds(keys, link):
    measure = "&measure=verdict" * ("sweep_x" in keys)
    assert homeolab.run(f"lab=loop{measure}", **keys).link == homeolab.run(f"lab=loop{measure}&{link}").link


def test_a_list_of_times_is_in_seconds():
    assert (
        homeolab.run("cascade", taus=np.array([0.01, 0.05, 1])).link
        == homeolab.run("lab=cascade&taus=10ms,50ms,1s").link
    )


@pytest.mark.parametrize("units", [brian2, quantities, pint.UnitRegistry()])
def test_a_unit_is_converted_or_refused(units):
    given = homeolab.run("network", tau3=250 * units.ms, goal=0.5 * units.kHz)
    assert given.link == homeolab.run("lab=network&tau3=250ms&goal=500").link
    for key, value in [
        ("tau3", 5 * units.Hz),
        ("w", 1 * units.ms),
        ("goal", 5 * units.mV),
        ("matrix", W * units.mV),
    ]:
        with pytest.raises(ValueError, match=f"^{key}: "):
            homeolab.run("network", **{key: value})


def test_an_array_of_timedeltas_holds_times():
    taus = np.array([10**7, 5 * 10**7, 10**9], dtype="timedelta64[ns]")
    assert homeolab.run("cascade", taus=taus).link == homeolab.run("lab=cascade&taus=10ms,50ms,1s").link


def test_keywords_win_over_a_link_and_keep_its_file():
    first = homeolab.run("network", matrix=W, tau3=1)
    again = homeolab.run(f"https://example.edu/index.html?{first.link}", tau3=2)
    assert again.link == homeolab.run("network", matrix=W, tau3=2).link
    assert homeolab.run(first.link, matrix=W / 2).values["recurrence"] == pytest.approx(
        first.values["recurrence"] / 2
    )


EDGES = pd.DataFrame(
    [(NAMES[j], NAMES[i], W[i, j]) for i, j in np.ndindex(5, 5)], columns=["source", "target", "weight"]
)
FORMS = {
    "array": W,
    "fortran": np.asfortranarray(W),
    "lists": W.tolist(),
    "sparse array": sparse.csr_array(W),
    "sparse matrix": sparse.lil_matrix(W),
    "plain frame": pd.DataFrame(W),
    "labelled frame": pd.DataFrame(W, index=NAMES, columns=NAMES).iloc[::-1],
    "numbered frame": pd.DataFrame(W, index=range(1, 6), columns=range(1, 6)),
    "sparse frame": pd.DataFrame(W, index=NAMES, columns=NAMES).iloc[::-1].astype(pd.SparseDtype(float, 0)),
    "filtered edges": EDGES[EDGES.weight > 0],
    "indexed edges": EDGES.set_index(["source", "target"]).weight,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_matrix_is_that_matrix(form):
    values = homeolab.run("network", matrix=FORMS[form]).values
    assert (values["size"], values["connections"]) == (5, 20)
    assert values["recurrence"] == pytest.approx(np.linalg.eigvals(W).real.max(), rel=1e-13)


@pytest.mark.parametrize("form", [np.array, sparse.coo_array, pd.DataFrame])
def test_a_row_holds_a_neurons_inputs(form):
    # Only the second neuron's outputs are negative.
    assert (
        homeolab.run("network", matrix=form(np.array([[0.5, -0.4], [0.3, -0.1]]))).values["inhibitory_count"]
        == 1
    )


SIGNED = pd.DataFrame({"pre": list("eeii"), "post": list("eiei"), "weight": [0.5, 0.3, -0.4, -0.5]})
PIVOTS = [
    SIGNED.pivot(index="pre", columns="post", values="weight"),
    SIGNED.pivot(index="post", columns="pre", values="weight"),
    SIGNED.pivot(index="pre", columns="post"),
    SIGNED.pivot(index="pre", columns="post", values="weight").rename_axis(index=None),
    SIGNED.pivot(index="pre", columns="post", values="weight").astype(pd.SparseDtype(float, 0)),
]


@pytest.mark.parametrize("pivot", PIVOTS)
def test_a_pivot_is_read_by_the_names_of_its_axes(pivot):
    # Under scaling, a neuron's gain is the sum of its excitatory inputs.
    values = homeolab.run("network", matrix=pivot, rule="scaling", goal=1).values
    assert (values["gain_min"], values["gain_max"]) == (0.3, 0.5)


def test_a_path_gives_the_shells_result(shell, tmp_path):
    np.save(path := tmp_path / "weights.npy", W)
    expected = shell("run", "lab=network", "--file", f"matrix={path}", "--json").stdout.strip()
    assert {homeolab.run("network", matrix=matrix).to_json() for matrix in (path, str(path), W)} == {expected}


def test_equations_are_text_and_their_times_are_in_seconds():
    result = homeolab.run(
        "model", equations="tau = 10ms\ndx/dt = -x/tau\nx(0) = 1", tau=2, duration=2, sample=1
    )
    assert list(result.samples.x) == pytest.approx(np.exp([0, -0.5, -1]), rel=1e-5)


def test_a_curve_may_be_a_series():
    curve = pd.Series([0, 2, 5, 11, 20.5], index=pd.Index([0, 1, 2, 3, 4], name="current"), name="rate")
    as_array = homeolab.run("nonlinear", fi_curve=curve.reset_index().to_numpy())
    assert homeolab.run("nonlinear", fi_curve=curve).values == as_array.values


@pytest.mark.parametrize(
    ("link", "keys", "same"),
    [
        ("loop", {"tau1": "-1s"}, "lab=loop&tau1=-1s"),
        ("loop", {"tua3": 1}, "lab=loop&tua3=1"),
        ("lop", {"w": 1}, "lab=lop"),
    ],
)
def test_bad_input_has_the_shells_message(shell, link, keys, same):
    with pytest.raises(ValueError) as refusal:
        homeolab.run(link, **keys)
    assert str(refusal.value) == shell("run", same).stderr.strip()


@pytest.mark.parametrize(
    "matrix", [W * 1j, W[:2], "no-such-file.csv", {"a": 1}, [[1, 2], [3]], sparse.eye(10**6)]
)
def test_a_bad_matrix_is_refused_by_name(matrix):
    with pytest.raises(ValueError, match="^matrix: "):
        homeolab.run("network", matrix=matrix)
