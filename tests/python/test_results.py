"""What comes out of a run."""

import json
import pickle

import homeolab
import numpy as np
import pytest

MAP = (
    "lab=loop&sweep_x=w:0:0.9:4&sweep_y=tau3:10ms:1s:3:log&overlay=tau1:10ms,20ms&measure=verdict,growth_rate"
)


@pytest.mark.parametrize("link", ["lab=loop&w=0.8", "lab=spiking&n=200&duration=4s", "lab=network", MAP])
def test_numbers_are_the_shells_bit_for_bit(shell, link):
    result, expected = homeolab.run(link), json.loads(shell("run", link, "--json").stdout)
    assert json.loads(result.to_json()) == expected
    assert [result.link, result.values, result.warnings] == [
        expected[key] for key in ("link", "values", "warnings")
    ]
    assert result.series.keys() == expected["series"].keys()
    for name, series in expected["series"].items():
        assert result.series[name].attrs["units"] == series["units"]
        for column in ["z"] if "z" in series else series["units"]:
            np.testing.assert_array_equal(result.series[name][column], np.array(series[column], float))


def test_a_maps_series_has_a_row_for_each_cell():
    cell = homeolab.run(MAP).series["growth_rate:20ms"].iloc[6]
    assert cell.z == homeolab.run("loop", w=cell.x, tau3=cell.y, tau1=0.02).values["growth_rate"]


def test_samples_are_the_models(shell):
    result = homeolab.run("loop", tau3=0.005, duration=60, sample=0.01)
    expected = json.loads(shell("run", "lab=loop&tau3=5ms&duration=60s&sample=10ms", "--json").stdout)[
        "samples"
    ]
    assert result.samples.to_dict("list") == expected["columns"]
    assert result.samples.attrs["units"] == expected["units"]
    assert result.to_xarray().rate.sel(time=slice(10, 60)).mean() == pytest.approx(1, abs=0.01)
    assert homeolab.run("loop").samples is None
    with pytest.raises(ValueError, match="sample"):
        homeolab.run("loop").to_xarray()


def test_xarray_labels_each_cell_with_its_parameters():
    cells = homeolab.run(MAP).to_xarray()
    assert dict(cells.sizes) == {"tau1": 2, "tau3": 3, "w": 4}
    assert (cells.tau3.units, cells.growth_rate.units) == ("s", "1/s")
    for place in np.ndindex(2, 3, 4):
        cell = cells.isel(dict(zip(["tau1", "tau3", "w"], place, strict=True)))
        single = homeolab.run("loop", **{name: value.item() for name, value in cell.coords.items()}).values
        assert (cell.verdict, cell.growth_rate) == (single["verdict"], single["growth_rate"])


def test_a_result_that_does_not_exist_is_nan_in_a_sweep():
    table = homeolab.run("loop", sweep_x=("w", 0.5, 1.5, 2), measure="tau3_stable").to_pandas()
    assert table.tau3_stable.isna().to_dict() == {0.5: False, 1.5: True}


def test_a_notebook_shows_the_verdict_and_the_shells_figures(shell, tmp_path):
    link = "lab=loop&w=0.8&show=time_course,roots"
    result = homeolab.run(link)
    assert repr(result) == shell("run", link, "--svg", tmp_path).stdout.rstrip()
    assert result.to_svg() == {path.stem: path.read_text("utf-8") for path in tmp_path.iterdir()}
    assert result.verdict in result._repr_html_()
    assert result._repr_html_().count("<img") == 2


def test_a_files_labels_stay_text_in_a_notebook():
    edges = b"source,target,weight\n<script>,b,0.5\nb,<script>,0.5\n"
    assert "<script>" not in homeolab.run("network", matrix=edges, inhibitory="<script>")._repr_html_()


def test_a_result_can_be_pickled():
    result = homeolab.run(MAP)
    assert pickle.loads(pickle.dumps(result)).to_xarray().identical(result.to_xarray())


def test_the_catalogue_is_the_shells(shell):
    assert list(homeolab.labs().values()) == json.loads(shell("labs", "--json").stdout)["labs"]
