//! The figures of the lab `fi_change`.

use homeolab_recordings::Comparison;
use homeolab_recordings::fi_change::Cell;

use super::{Analysis, results};
use crate::frame::prelude::*;
use crate::recordings::marks::{faint, ink, mean_with_band, plain, spread, with_bar};

const CURVES: FigureSpec = FigureSpec::new(
    "fi_curves",
    "f-I curves",
    Shape::Wide,
    "The thick line is a condition's mean, and the band its 95% interval. Pale lines are single cells.",
);
const EFFECTS: FigureSpec = FigureSpec::new(
    "effects",
    "Shift and gain",
    Shape::Wide,
    "Each dot is a cell, set against the reference's mean or, if cells are paired, against itself. The bar is the 95% \
     interval of the change, and one that crosses the dashed line does not show a change.",
);
const FITS: FigureSpec = FigureSpec::new(
    "fits",
    "Each cell's rheobase and gain",
    Shape::Wide,
    "Each thin line starts at a cell's rheobase, and has the same area as its curve over the window. Its slope is the gain.",
);
pub const ALL: [FigureSpec; 3] = [CURVES, EFFECTS, FITS];

pub fn of(analysis: &Analysis) -> impl Iterator<Item = Figure> + use<> {
    let effects = analysis.contrast().shown().map(|_| effects(analysis));
    [curves(analysis)]
        .into_iter()
        .chain(effects)
        .chain(analysis.change.window.map(|window| fits(analysis, window)))
}

fn curves(Analysis { study, .. }: &Analysis) -> Figure {
    let groups = || study.groups.iter().enumerate();
    let cells = groups().map(|(place, group)| {
        faint(ink(place), &group.series, study.stride()).named(&format!("{}_measured", study.side(place)))
    });
    let means = groups().flat_map(|(place, group)| {
        mean_with_band(ink(place), &study.side(place), &group.name, &group.series)
    });
    CURVES.single(Panel::new(study.x.clone(), study.value.clone()).with_all(cells).with_all(means))
}

fn fits(analysis: &Analysis, window: f64) -> Figure {
    let study = &analysis.study;
    let line = |group, rheobase: f64, gain: f64| {
        Layer::line(ink(group), vec![(rheobase, 0.0), (rheobase + window, gain * window)])
    };
    let (mut cells, mut typical) = (Vec::new(), Vec::new());
    for (group, condition) in analysis.change.conditions.iter().enumerate() {
        let side = study.side(group);
        for (cell, number) in condition.cells.iter().zip(1..) {
            cells.extend(cell.map(|cell| {
                line(group, cell.rheobase, cell.gain)
                    .stroke(Stroke::Thin)
                    .light()
                    .named(&format!("{side}_fit_{number}"))
            }));
        }
        if let Some((rheobase, gain)) = results::rheobase(condition).zip(results::gain(condition)) {
            let line = line(group, rheobase.value, gain.value).stroke(Stroke::Thick);
            typical.push(line.named(&format!("{side}_typical")).key(&plain(&study.groups[group].name)));
        }
    }
    FITS.single(Panel::new(study.x.clone(), study.value.clone()).with_all(cells).with_all(typical))
}

/// One of the two effects.
struct Effect {
    name: &'static str,
    axis: Axis,
    of: fn(&Cell) -> f64,
    /// Of a value and the reference's.
    compare: fn(f64, f64) -> f64,
    reference: Option<f64>,
    /// For each condition after the reference.
    changes: Vec<Option<Comparison>>,
}

fn effects(analysis: &Analysis) -> Figure {
    let (reference, contrasts) = (&analysis.change.conditions[0], &analysis.change.contrasts);
    let shift = Effect {
        name: "shift",
        axis: Axis::new("shift of the rheobase", &analysis.study.x.unit),
        of: |cell| cell.rheobase,
        compare: |value, reference| value - reference,
        reference: results::rheobase(reference).map(|mean| mean.value),
        changes: contrasts.iter().map(|contrast| contrast.shift).collect(),
    };
    let ratio = Effect {
        name: "gain_ratio",
        axis: Axis::new("ratio of the gains", ""),
        of: |cell| cell.gain,
        compare: |value, reference| value / reference,
        reference: results::gain(reference).map(|mean| mean.value),
        changes: contrasts.iter().map(|contrast| contrast.gain_ratio).collect(),
    };
    EFFECTS.row([shift, ratio].map(|effect| effect.panel(analysis)).into())
}

impl Effect {
    fn panel(self, analysis: &Analysis) -> Panel {
        let (study, conditions) = (&analysis.study, &analysis.change.conditions);
        let mut panel = Panel::new(study.group_axis(), self.axis)
            .with(Layer::horizontal(Ink::Input, (self.compare)(1.0, 1.0)).dashed());
        for (group, condition) in conditions.iter().enumerate() {
            let against = |(place, cell): (usize, &Option<Cell>)| {
                let reference = if analysis.pairs.is_paired {
                    conditions[0].cells[place].as_ref().map(self.of)
                } else {
                    self.reference
                };
                Some((self.compare)((self.of)(cell.as_ref()?), reference?))
            };
            let (values, side): (Vec<_>, _) =
                (condition.cells.iter().enumerate().filter_map(against).collect(), study.side(group));
            panel.layers.push(
                Layer::points(ink(group), Marker::Dot, spread(group as f64 - 0.1, &values))
                    .named(&format!("{side}_{}", self.name)),
            );
            if let Some(change) = group.checked_sub(1).and_then(|place| self.changes[place]) {
                let name = if group + 1 == conditions.len() {
                    self.name.to_owned()
                } else {
                    format!("{}_{side}", self.name)
                };
                panel.layers.extend(with_bar(&name, group as f64 + 0.15, change.estimate));
            }
        }
        panel
    }
}
