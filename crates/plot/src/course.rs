//! A plotted line, read as a function of time.

use homeolab_schema::figure::{Arrangement, Axis, Figure, Ink, Layer, Mark, Panel};

/// The x axis of a panel, if it is the clock of the run.
pub fn time_axis(figure: &Figure, panel: usize) -> Option<&Axis> {
    let shared = figure.panels.last().filter(|_| figure.arrangement == Arrangement::Stacked);
    let axis = &shared.or(figure.panels.get(panel))?.x;
    axis.is_clock().then_some(axis)
}

#[derive(Clone, Copy)]
pub struct TimeSeries<'a> {
    pub x: &'a [f64],
    pub y: &'a [f64],
    pub ink: Ink,
    /// The ends of its axis, if that is time.
    pub span: Option<(f64, f64)>,
}

impl<'a> TimeSeries<'a> {
    pub fn of(layer: &'a Layer, time: Option<&Axis>) -> Option<Self> {
        let Mark::Line { x, y } = &layer.mark else { return None };
        let count = x.len().min(y.len());
        let ends = (*x.first()?, x[count.checked_sub(1)?]);
        let span = time
            .map(|axis| axis.range.unwrap_or(ends))
            .filter(|(from, to)| (1e-300..1e300).contains(&(to - from)));
        Some(Self { x: &x[..count], y: &y[..count], ink: layer.ink, span })
    }

    /// The line of this name among the figures of a run, and its panel.
    pub fn find(run: &'a [Figure], name: &str) -> Option<(Self, &'a Panel)> {
        run.iter().find_map(|figure| {
            figure.panels.iter().enumerate().find_map(|(index, panel)| {
                let layer = panel.layers.iter().find(|layer| layer.name == name)?;
                Some((Self::of(layer, time_axis(figure, index))?, panel))
            })
        })
    }

    /// Between its points, and after a jump at the time of one. `None` in a gap and beyond its ends.
    pub fn at(&self, time: f64) -> Option<f64> {
        let before = self.x.partition_point(|&x| x <= time).checked_sub(1)?;
        let value = match self.x.get(before + 1) {
            Some(next) => {
                let share = (time - self.x[before]) / (next - self.x[before]);
                self.y[before] + share * (self.y[before + 1] - self.y[before])
            }
            None => (time == self.x[before]).then_some(self.y[before])?,
        };
        value.is_finite().then_some(value)
    }
}

/// The least and the greatest of the finite values.
pub fn extremes<'a>(values: impl IntoIterator<Item = &'a f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite()).map(|&value| (value, value));
    finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
