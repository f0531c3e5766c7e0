"""What a run gives, as Python's own kinds of data."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native

if TYPE_CHECKING:
    import xarray


class Result:
    """The outcome of `homeolab.run`. Times are in s and rates in Hz."""

    def __init__(self, job: _native.Job, outcome: _native.Outcome) -> None:
        self._job, self._outcome = job, outcome
        self.lab = outcome.lab
        self.link = outcome.link
        """The canonical link, which gives this result again."""
        self.values = outcome.values()
        """The named results. One that does not exist is `None`."""
        self.verdict = outcome.verdict
        """The answer in a sentence."""
        self.warnings = outcome.warnings
        self.methods = outcome.methods
        """A paragraph for a paper: the model, the numerical method, the sources, the version and the link."""

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each of `values`."""
        return {name: self._outcome.unit(name) for name in self.values}

    @cached_property
    def series(self) -> dict[str, pd.DataFrame]:
        """What the figures draw. Long curves are thinned, so analyse `samples` instead."""
        tables = {}
        for name, (columns, about) in self._outcome.series().items():
            tables[name] = _table(columns, is_map=any(column[0] == "z" for column in columns))
            tables[name].attrs.update(about)
        return tables

    @cached_property
    def samples(self) -> pd.DataFrame | None:
        """Every variable at evenly spaced times, if the key `sample` asked for them."""
        columns = self._outcome.samples()
        return None if columns is None else _table(columns, is_map=False)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The lab's tables, such as each series' own numbers. A large one needs the key `tables`."""
        return {name: _table(columns, is_map=False) for name, columns in self._outcome.tables().items()}

    @cached_property
    def spikes(self) -> pd.DataFrame:
        """Every spike of a typed network. Unless the key `tables` asked for them, the run is repeated."""
        return self._large_table("spikes")

    @cached_property
    def synapses(self) -> pd.DataFrame:
        """Every final synapse of a typed network. Likewise, the run may be repeated."""
        return self._large_table("synapses")

    @property
    def brian2(self) -> str | None:
        """A typed network at its present settings, as a script for Brian2."""
        return self._outcome.brian2()

    def _large_table(self, name: str) -> pd.DataFrame:
        if name in self.tables:
            return self.tables[name]
        job = self._job.with_table(name)
        return Result(job, job.run(1, lambda _done: None)).tables[name]

    def to_pandas(self) -> pd.DataFrame:
        """A sweep with a row for each cell, or a single run's samples by time."""
        axes = self._outcome.axes()
        if not axes:
            if self.samples is None:
                raise ValueError("sample: this run is no sweep and has no samples; add sample=0.01, say")
            return self.samples.set_index(self.samples.columns[0])
        measures = {name: cells for name, cells in self.values.items() if name not in ("x", "y", "overlay")}
        parameters = [parameter for _, parameter in axes]
        # A lab may have a result that is named as one of its parameters.
        names = {name: f"{name}_result" if name in parameters else name for name in measures} | dict(axes)
        index = pd.MultiIndex.from_product([self.values[key] for key, _ in axes], names=parameters)
        table = pd.DataFrame(
            {names[name]: _array(cells) for name, cells in measures.items()},
            index=index if len(axes) > 1 else index.get_level_values(0),
        )
        table.attrs["units"] = {name: self.units.get(key, "") for key, name in names.items()}
        return table

    def to_xarray(self) -> "xarray.Dataset":
        """A sweep with a dimension for each swept parameter, or a single run's samples along time."""
        try:
            import xarray
        except ModuleNotFoundError as missing:
            raise ImportError("to_xarray needs xarray: pip install xarray") from missing
        table = self.to_pandas()
        axes = {parameter: self.values[key] for key, parameter in self._outcome.axes()}
        coordinates = axes or {str(table.index.name): table.index}
        shape = [len(points) for points in coordinates.values()]
        cells = {name: (list(coordinates), table[name].to_numpy().reshape(shape)) for name in table}
        dataset = xarray.Dataset(cells, coordinates, attrs={"link": self.link})
        for name, unit in table.attrs["units"].items():
            if unit:
                dataset[name].attrs["units"] = unit
        return dataset

    def to_json(self) -> str:
        """What `homeolab run LINK --json` prints."""
        return self._outcome.json()

    def to_svg(
        self,
        width: int | str | None = None,
        dark: bool = False,
        *,
        height: int | str | None = None,
        font: float | str | None = None,
    ) -> dict[str, str]:
        """Each figure that the link shows, by name. For a paper: `width="85mm", height="60mm", font="8pt"`.

        A bare width or height is in px, and a bare font size in pt.
        """
        size = ["" if length is None else str(length) for length in (width, height, font)]
        return {name: svg for name, _, svg in self._outcome.figures(size, dark)}

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self._job, self._outcome.encode())

    def __repr__(self) -> str:
        return self._outcome.summary().rstrip()

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{escape(self.verdict)}</strong></p>"]
        parts += [f"<p>Warning: {escape(warning)}</p>" for warning in self.warnings]
        parts += [f"<p>{escape(note)}</p>" for note in self._outcome.notes]
        # As images, the figures keep their ids and styles apart from each other's and the notebook's.
        for _, title, svg in self._outcome.figures(["", "", ""], False):
            source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
            parts.append(f'<img alt="{escape(title)}" src="{source}" style="max-width:100%">')
        parts.append(f"<details><summary>Values</summary><pre>{escape(repr(self))}</pre></details>")
        # These classes keep a notebook from reading a label's dollar signs as TeX.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _restore(job: _native.Job, encoded: bytes) -> Result:
    return Result(job, job.decode(encoded))


def _table(columns: Sequence[tuple[str, str, bytearray | list[str]]], is_map: bool) -> pd.DataFrame:
    arrays: dict[str, Any] = {
        name: cells if isinstance(cells, list) else np.frombuffer(cells) for name, _, cells in columns
    }
    if is_map:
        arrays["x"], arrays["y"] = (grid.ravel() for grid in np.meshgrid(arrays["x"], arrays["y"]))
    table = pd.DataFrame(arrays)
    table.attrs["units"] = {name: unit for name, unit, _ in columns}
    return table


def _array(cells: list[Any]) -> NDArray[Any]:
    """Numbers with NaN for a missing one. Words and switches stay what they are."""
    return np.array(cells, dtype=None if any(isinstance(cell, str | bool) for cell in cells) else float)
