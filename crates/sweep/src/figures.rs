//! A sweep as curves and maps, one figure for each measure.

use crate::axis::{axis_of, in_sentence, scale_of, setting};
use crate::field::Field;
use crate::{Cell, Collection, Grid, contour};
use homeolab_schema::figure::{
    Arrangement, Axis, Figure, Heat, Ink, Layer, Marker, Palette, Panel, Scale, Shape, Stroke,
};
use homeolab_schema::{ResultKind, Value, human};

/// A map shows at most this many cells along an axis. `values` holds them all.
const MOST_SHOWN: usize = 256;
/// Up to this many points, a curve marks each.
const MOST_MARKED: usize = 30;
/// Of the curves of one measure against another, at most this many values of y are drawn.
const MOST_PATHS: usize = 32;
/// Of a list, at most so many entries get a map, or a curve.
const MOST_MAPPED_ENTRIES: usize = 6;
const MOST_DRAWN_ENTRIES: usize = 200;
/// About how many colours of a scale, and places on an axis, the eye tells apart.
const COLOUR_STEPS: f64 = 15.0;
const PLACE_STEPS: f64 = 50.0;

pub fn of(collection: &Collection) -> Vec<Figure> {
    let (plan, sweep) = (collection.plan(), &collection.plan().sweep);
    let draw = |(&row, name): (&usize, &String)| {
        let field = collection.field(row);
        let (shape, panels) = match (sweep.against, &sweep.y) {
            (Some(against), _) => (Shape::Half, vec![paths(collection, collection.field(against), field)]),
            (None, Some(_)) => {
                let entries = drawn_entries(field, MOST_MAPPED_ENTRIES);
                let panels: Vec<_> = entries.iter().flat_map(|&entry| maps(collection, entry)).collect();
                (if panels.len() > 1 { Shape::Wide } else { Shape::Half }, panels)
            }
            (None, None) if field.is_categorical() => (Shape::Strip, vec![strip(collection, field)]),
            (None, None) => (Shape::Half, vec![curves(collection, field)]),
        };
        let alone = plan.sweep.measures.len() == 1 && sweep.y.is_none() && shape == Shape::Half;
        let mut letters = field.result.label.chars();
        Figure {
            diagram: None,
            name: name.clone(),
            title: letters
                .next()
                .into_iter()
                .map(|first| first.to_ascii_uppercase())
                .chain(letters)
                .collect(),
            caption: caption(collection, field),
            shape: if alone { Shape::Wide } else { shape },
            arrangement: if panels.len() > 1 { Arrangement::Row } else { Arrangement::Stacked },
            panels,
        }
    };
    sweep.measures.iter().zip(&sweep.figures).map(draw).collect()
}

/// The first entries of a list, and its last if they are too many.
fn drawn_entries(field: Field, most: usize) -> Vec<Field> {
    let mut entries = field.by_entry();
    entries.drain((most - 1).min(entries.len() - 1)..entries.len() - 1);
    entries
}

/// The last entry of lists of one length goes by the name of its result, as it does in `values`.
fn entry_name(field: Field) -> String {
    let is_last = |entry: usize| field.lengths().all(|length| length == entry + 1 || length == 0);
    if field.entry.is_some_and(is_last) { field.result.name.to_string() } else { field.name() }
}

fn entry_label(field: Field) -> Option<String> {
    field.entry.map(|entry| format!("entry {}", entry + 1))
}

fn caption(collection: &Collection, field: Field) -> String {
    let sweep = &collection.plan().sweep;
    let (mark, repeats) =
        (if sweep.y.is_some() && sweep.against.is_none() { "cell" } else { "point" }, sweep.repeats);
    let mut text = match field.result.kind {
        _ if repeats == 1 => format!("Each {mark} is one run, which a click opens."),
        ResultKind::Word => format!("Each {mark} is the commonest outcome of {repeats} runs."),
        ResultKind::Switch => format!("Each {mark} is the share of {repeats} runs."),
        _ if sweep.y.is_none() && sweep.against.is_none() => {
            format!("The mean of {repeats} runs, in a band of one standard deviation.")
        }
        _ => format!("Each {mark} is the mean of {repeats} runs."),
    };
    if sweep.against.is_some() {
        let start = setting(&sweep.x.param, &Value::Number(field.grid.xs()[0]));
        text += &format!(
            " A curve starts at its ring, where {start}, and follows the {}.",
            axis_of(&sweep.x).label
        );
        if let Some(y) = &sweep.y {
            text += &format!(" There is one for each {}.", axis_of(y).label);
        }
    }
    let (entries, most) =
        (field.by_entry().len(), if sweep.y.is_some() { MOST_MAPPED_ENTRIES } else { MOST_DRAWN_ENTRIES });
    text += match entries {
        1 => "",
        _ if sweep.against.is_some() => {
            " The result is a list, whose last entry is drawn. The CSV holds them all."
        }
        _ if entries > most => {
            " The result is a list, of which only some entries are drawn. The CSV holds them all."
        }
        _ => " The result is a list, and each of its entries is drawn.",
    };
    if let Some(contours) = &sweep.contours {
        let label = in_sentence(&contours.lab.results[contours.result].label);
        text += &format!(" Lines join points of equal {label}, from the lab “{}”.", contours.lab.title);
    }
    text
}

/// The indices of the points to show, by rising value: every 2ᵏth, so that they come early, and each value once.
fn shown(points: &[f64], most: usize) -> Vec<usize> {
    let stride = points.len().div_ceil(most).next_power_of_two();
    let mut indices: Vec<_> = (0..points.len().max(1)).step_by(stride).collect();
    indices.dedup_by_key(|index| points.get(*index));
    if points.first() > points.last() {
        indices.reverse();
    }
    indices
}

/// The cells of a map that are shown, x fastest.
fn shown_cells(field: Field, layer: usize) -> Vec<Cell> {
    let (columns, rows) = shown_axes(field.grid);
    rows.iter().flat_map(|&y| columns.iter().map(move |&x| Cell { x, y, layer })).collect()
}

/// The values of the shown cells of every layer, with a coarser cell's where one is still to come.
fn shown_values(field: Field) -> Vec<f64> {
    let cells = (0..field.grid.layers()).flat_map(|layer| shown_cells(field, layer));
    cells.map(|cell| field.value_or_coarser(cell)).collect()
}

pub(crate) fn shown_axes(grid: &Grid) -> (Vec<usize>, Vec<usize>) {
    let most = if grid.ys().is_empty() { usize::MAX } else { MOST_SHOWN };
    (shown(grid.xs(), most), shown(grid.ys(), most))
}

fn pick(points: &[f64], indices: &[usize]) -> Vec<f64> {
    indices.iter().map(|index| points[*index]).collect()
}

/// An axis for a measure, and its least and greatest value. It is logarithmic if most values would fall on the first
/// of the `steps` that the eye tells apart on a linear one.
fn measure_axis(field: Field, values: &[f64], steps: f64) -> (Axis, (f64, f64)) {
    let (label, unit) = (in_sentence(&field.result.label), &field.result.unit);
    if field.result.kind == ResultKind::Switch {
        return (Axis::new(&format!("{label} (share of runs)"), "").include(0.0).include(1.0), (0.0, 1.0));
    }
    let finite = || values.iter().copied().filter(|x| x.is_finite());
    let (low, high) = (finite().fold(f64::INFINITY, f64::min), finite().fold(f64::NEG_INFINITY, f64::max));
    let top = high.abs().max(low.abs());
    // Values that are zero in all but name, such as the rate of a silent network, ask for no room.
    let sizes = || finite().map(f64::abs).filter(|size| *size > 1e-12 * top);
    let is_skewed = 2 * sizes().filter(|size| *size < top / steps).count() > sizes().count();
    let scale = if !is_skewed {
        Scale::Linear
    } else if low > 1e-12 * top {
        Scale::Log
    } else {
        let typical = sizes().map(|size| f64::from(libm::ilogb(size))).sum::<f64>() / sizes().count() as f64;
        Scale::SymLog(libm::exp10((typical * std::f64::consts::LOG10_2).floor() - 1.0))
    };
    (Axis::new(&label, unit).scale(scale), (low, high))
}

fn colours(field: Field, values: &[f64]) -> (Axis, Palette) {
    if field.is_categorical() {
        let categories = field.words().entries().map(|(word, ink)| (word.replace('_', " "), ink)).collect();
        return (Axis::new(&in_sentence(&field.result.label), ""), Palette::Categories(categories));
    }
    let (axis, (low, high)) = measure_axis(field, values, COLOUR_STEPS);
    let palette = if low < 0.0 && high > 0.0 { Palette::Diverging } else { Palette::Sequential };
    (if low < high { axis.range(low, high) } else { axis }, palette)
}

/// The name of a series, which must differ between overlaid sweeps.
fn series_name(collection: &Collection, name: &str, layer: usize) -> String {
    let overlay = collection.plan().sweep.overlay.as_ref();
    overlay.map_or_else(|| name.to_owned(), |overlay| format!("{name}:{}", overlay.words[layer]))
}

fn ink(field: Field, layer: usize) -> Ink {
    if field.grid.layers() > 1 { Ink::Nth(layer as u8) } else { Ink::Rate }
}

/// Overlaid curves often coincide, so they differ in more than colour.
fn curve(collection: &Collection, field: Field, layer: usize, points: Vec<(f64, f64)>) -> Layer {
    Layer::line(ink(field, layer), points)
        .stroke([Stroke::Solid, Stroke::Dashed, Stroke::Dotted][layer % 3])
        .label(&collection.plan().layer_name(layer))
        .named(&series_name(collection, &field.result.name, layer))
}

fn maps(collection: &Collection, field: Field) -> Vec<Panel> {
    let (plan, (columns, rows)) = (collection.plan(), shown_axes(field.grid));
    let mut values = shown_values(field);
    let (axis, palette) = colours(field, &values);
    let draw = |layer: usize| {
        let later = values.split_off(columns.len() * rows.len());
        let z = std::mem::replace(&mut values, later);
        let (x, y) = (pick(field.grid.xs(), &columns), pick(field.grid.ys(), &rows));
        let heat = Layer::heat(Heat { x, y, z, axis: axis.clone(), palette: palette.clone() });
        let title = entry_label(field)
            .into_iter()
            .chain(plan.sweep.overlay.is_some().then(|| plan.layer_name(layer)));
        Panel::new(axis_of(&plan.sweep.x), axis_of(plan.sweep.y.as_ref().unwrap_or(&plan.sweep.x)))
            .title(&title.collect::<Vec<_>>().join(", "))
            .with(heat.named(&series_name(collection, &entry_name(field), layer)))
            .with_all(contours(collection, field, layer))
    };
    (0..field.grid.layers()).map(draw).collect()
}

/// The first level is drawn boldest; those below it are dashed.
fn contours(collection: &Collection, map: Field, layer: usize) -> Vec<Layer> {
    let sweep = &collection.plan().sweep;
    let (Some(field), Some(contours), Some(y)) = (collection.contour_field(), &sweep.contours, &sweep.y)
    else {
        return Vec::new();
    };
    let (columns, rows) = shown_axes(field.grid);
    let cells = shown_cells(field, layer.min(field.grid.layers() - 1));
    let z: Vec<_> = cells.into_iter().map(|cell| field.value(cell)).collect();
    let (xs, ys) = (pick(field.grid.xs(), &columns), pick(field.grid.ys(), &rows));
    let draw = |&level: &f64| {
        let points = contour::trace((&xs, scale_of(&sweep.x)), (&ys, scale_of(y)), &z, level);
        let stroke = match level.total_cmp(&contours.levels[0]) {
            std::cmp::Ordering::Less => Stroke::Dashed,
            std::cmp::Ordering::Equal => Stroke::Thick,
            std::cmp::Ordering::Greater => Stroke::Thin,
        };
        let name = series_name(collection, &format!("{}_contour:{level}", entry_name(map)), layer);
        let line = (!points.is_empty()).then(|| Layer::line(Ink::Contrast, points))?;
        Some(line.stroke(stroke).label(&human::quantity(level, &field.result.unit)).named(&name).unfitted())
    };
    contours.levels.iter().filter_map(draw).collect()
}

/// Words along one axis, with a row for each overlaid value.
fn strip(collection: &Collection, field: Field) -> Panel {
    let (plan, layers) = (collection.plan(), field.grid.layers());
    let z = shown_values(field);
    let ((axis, palette), x) = (colours(field, &z), pick(field.grid.xs(), &shown_axes(field.grid).0));
    let rows = match plan.sweep.overlay {
        Some(_) => Axis::categories("", (0..layers).map(|layer| plan.layer_name(layer)).collect()),
        None => Axis::hidden(-0.5, 0.5),
    };
    let heat = Heat { x, y: (0..layers).map(|layer| layer as f64).collect(), z, axis, palette };
    Panel::new(axis_of(&plan.sweep.x), rows).with(Layer::heat(heat).named(&field.result.name))
}

fn curves(collection: &Collection, field: Field) -> Panel {
    let (plan, xs) = (collection.plan(), field.grid.xs());
    let entries = drawn_entries(field, MOST_DRAWN_ENTRIES);
    let values: Vec<_> = entries.iter().flat_map(Field::values).collect();
    let across = axis_of(&plan.sweep.x).include(xs[0]).include(xs[xs.len() - 1]);
    let mut panel = Panel::new(across, measure_axis(field, &values, PLACE_STEPS).0);
    let is_ragged = entries.iter().all(|&entry| entry_name(entry) != field.result.name);
    for layer in 0..field.grid.layers() {
        let cells: Vec<_> = shown_cells(field, layer).into_iter().filter(|cell| field.has(*cell)).collect();
        for &entry in &entries {
            panel.layers.extend(entry_layers(collection, entry, layer, &cells, is_ragged));
        }
        if is_ragged {
            let last = cells.iter().map(|&cell| (xs[cell.x], field.value(cell))).collect();
            let last = Layer::points(ink(field, layer), Marker::SmallDot, last);
            panel.layers.push(last.named(&series_name(collection, &field.result.name, layer)));
        }
    }
    panel
}

/// The curve of one entry, with its band and its dots. Lists that differ in length are `is_ragged`.
fn entry_layers(
    collection: &Collection,
    field: Field,
    layer: usize,
    cells: &[Cell],
    is_ragged: bool,
) -> Vec<Layer> {
    let (xs, name, mut layers) = (field.grid.xs(), entry_name(field), Vec::new());
    // Entries of lists of one length mean something each, such as an epoch, and are told apart.
    let numbered = field
        .entry
        .filter(|_| !is_ragged && field.grid.layers() == 1 && field.lengths().all(|length| length <= 8));
    let ink = numbered.map_or(ink(field, layer), |entry| Ink::Nth(entry as u8));
    let mut points = Vec::new();
    for (place, &cell) in cells.iter().enumerate() {
        // Where a list gains or loses an entry, its others may change their places.
        if is_ragged && place > 0 && field.length_at(cells[place - 1]) != field.length_at(cell) {
            points.push((f64::NAN, f64::NAN));
        }
        points.push((xs[cell.x], field.value(cell)));
    }
    if field.has_spread() {
        let band = |&cell: &Cell| {
            let (mean, spread) = (field.value(cell), field.spread(field.grid.index(cell)));
            (xs[cell.x], mean - spread, mean + spread)
        };
        let band = Layer::band(ink, cells.iter().map(band).collect());
        layers.push(band.named(&series_name(collection, &format!("{name}_band"), layer)));
    }
    layers.extend((xs.len() <= MOST_MARKED).then(|| Layer::points(ink, Marker::Dot, points.clone())));
    let line = curve(collection, field, layer, points).ink(ink).named(&series_name(collection, &name, layer));
    layers.push(match (numbered.and(entry_label(field)), field.entry) {
        (Some(label), _) => line.label(&label),
        (None, Some(1..)) => line.label(""),
        (None, _) => line,
    });
    layers
}

/// The indices along y of the curves of one measure against another.
pub(crate) fn path_rows(grid: &Grid) -> Vec<usize> {
    shown(grid.ys(), MOST_PATHS)
}

/// Each layer is one line, with a point for each x and a gap between its curves.
fn paths(collection: &Collection, across: Field, field: Field) -> Panel {
    let (mut layers, mut xs, mut ys) = (Vec::new(), Vec::new(), Vec::new());
    for layer in 0..field.grid.layers() {
        let (mut line, mut starts, ink) = (Vec::new(), Vec::new(), ink(field, layer));
        for y in path_rows(field.grid) {
            let point = |x| {
                (across.value_or_coarser(Cell { x, y, layer }), field.value_or_coarser(Cell { x, y, layer }))
            };
            starts.push(point(0));
            line.extend((!line.is_empty()).then_some((f64::NAN, f64::NAN)));
            line.extend((0..field.grid.xs().len()).map(point));
        }
        xs.extend(line.iter().map(|point| point.0));
        ys.extend(line.iter().map(|point| point.1));
        layers.extend(
            (field.grid.xs().len() <= MOST_MARKED)
                .then(|| Layer::points(ink, Marker::SmallDot, line.clone())),
        );
        layers.push(curve(collection, field, layer, line));
        layers.push(Layer::points(ink, Marker::Ring, starts));
    }
    Panel::new(measure_axis(across, &xs, PLACE_STEPS).0, measure_axis(field, &ys, PLACE_STEPS).0)
        .with_all(layers)
}
