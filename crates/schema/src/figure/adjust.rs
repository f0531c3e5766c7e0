//! The keys `FIGURE.x`, `FIGURE.y2_title`, `FIGURE.hide` and the like, which change how a figure is drawn.

use super::{Arrangement, Axis, Figure, Layer, Scale};
use crate::Error;
use crate::link::number::{parse_number, parse_time, trim, write_number, write_time};
use std::borrow::Cow;
use std::fmt;

/// `x` or `y` of the first panel, `y2` of the second, and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisName {
    pub is_x: bool,
    /// From 0.
    pub panel: usize,
}

impl AxisName {
    pub const X: Self = Self { is_x: true, panel: 0 };

    fn parse(text: &str) -> Option<Self> {
        let number = text.strip_prefix(['x', 'y'])?;
        let panel = if number.is_empty() { 0 } else { number.parse::<usize>().ok()?.checked_sub(1)? };
        Some(Self { is_x: text.starts_with('x'), panel })
    }

    pub fn of(self, figure: &Figure) -> Option<&Axis> {
        let panel = figure.panels.get(self.panel)?;
        let shared = figure.panels.last().filter(|_| figure.arrangement == Arrangement::Stacked);
        Some(if self.is_x { &shared.unwrap_or(panel).x } else { &panel.y })
    }

    /// Stacked panels share their x axis, and so do those of a row whose x is like the first one's.
    fn each(self, original: &Figure, figure: &mut Figure, change: impl Fn(&mut Axis)) {
        for (index, panel) in figure.panels.iter_mut().enumerate() {
            let is_like_first = self.panel == 0 && original.panels[index].x == original.panels[0].x;
            if index == self.panel
                || self.is_x && (original.arrangement == Arrangement::Stacked || is_like_first)
            {
                change(if self.is_x { &mut panel.x } else { &mut panel.y });
            }
        }
    }
}

impl fmt::Display for AxisName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_x { "x" } else { "y" })?;
        if self.panel > 0 { write!(f, "{}", self.panel + 1) } else { Ok(()) }
    }
}

/// What an axis shows: `FROM:TO`, a scale, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Window {
    pub ends: Option<(f64, f64)>,
    /// Whether the ends have a unit of time.
    pub is_time: bool,
    pub scale: Option<Scale>,
}

impl Window {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.to_ascii_lowercase();
        let mut parts: Vec<_> = text.split(':').map(trim).collect();
        let word = parts.pop_if(|last| matches!(*last, "log" | "linear"));
        let scale = word.map(|word| if word == "log" { Scale::Log } else { Scale::Linear });
        let ends = match parts[..] {
            [] => return Ok(Self { scale, ..Self::default() }),
            [from, to] => (parse_time(from, "s").ok()).zip(parse_time(to, "s").ok()),
            _ => None,
        };
        match ends {
            None => Err("is no range"),
            Some((from, to)) if from == to => Err("has equal ends"),
            Some((from, to)) if scale == Some(Scale::Log) && from.min(to) <= 0.0 => {
                Err("reaches 0, which a logarithmic axis cannot")
            }
            _ => Ok(Self { ends, scale, is_time: parts.iter().any(|end| parse_number(end).is_err()) }),
        }
    }

    pub fn write_end(self, end: f64) -> String {
        if self.is_time { write_time(end) } else { write_number(end) }
    }

    fn write(self) -> String {
        let ends = self.ends.into_iter().flat_map(|(from, to)| [from, to]).map(|end| self.write_end(end));
        let scale = self.scale.map(|scale| if scale == Scale::Log { "log" } else { "linear" }.to_owned());
        ends.chain(scale).collect::<Vec<_>>().join(":")
    }

    fn apply(self, axis: &mut Axis) {
        axis.range = self.ends.or(axis.range);
        // Ends that the lab's own scale has no place for are shown on a linear one.
        axis.scale = self.scale.unwrap_or(match self.ends {
            Some((from, to)) if !(axis.scale.forward(from) + axis.scale.forward(to)).is_finite() => {
                Scale::Linear
            }
            _ => axis.scale,
        });
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Change {
    Window(AxisName, Window),
    Title(AxisName, String),
    /// Series or panels.
    Hide(Vec<String>),
}

impl Change {
    fn key(&self) -> String {
        match self {
            Self::Window(axis, _) => axis.to_string(),
            Self::Title(axis, _) => format!("{axis}_title"),
            Self::Hide(_) => "hide".into(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Window(_, window) => window.write(),
            Self::Title(_, title) => title.clone(),
            Self::Hide(names) => names.join(","),
        }
    }
}

/// Each change with the name of its figure, in the order of their keys.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Adjustments(Vec<(String, Change)>);

/// The panel that `name` hides. A series may be called `y` too, and then `y1` names the panel.
fn panel_named(figure: &Figure, name: &str) -> Option<usize> {
    let is_series = figure.series().any(|series| series.name.eq_ignore_ascii_case(name));
    AxisName::parse(name)
        .filter(|axis| !is_series && !axis.is_x && axis.panel < figure.panels.len())
        .map(|axis| axis.panel)
}

impl Adjustments {
    /// Reads the key `FIGURE.PART`. An empty text removes it.
    pub fn set(&mut self, figure: &str, part: &str, text: &str) -> Result<(), Error> {
        let (key, text) = (format!("{figure}.{part}"), text.trim());
        let change = match (part, AxisName::parse(part.strip_suffix("_title").unwrap_or(part))) {
            ("hide", _) => Change::Hide(
                text.split(',').map(trim).filter(|name| !name.is_empty()).map(str::to_lowercase).collect(),
            ),
            (_, Some(axis)) if part.ends_with("_title") => Change::Title(axis, text.to_owned()),
            (_, Some(axis)) if text.is_empty() => Change::Window(axis, Window::default()),
            (_, Some(axis)) => Change::Window(
                axis,
                Window::parse(text).map_err(|cause| {
                    let allowed = "FROM:TO, FROM:TO:log, FROM:TO:linear, log or linear";
                    Error::new(&key, &format!("{} {cause}; allowed: {allowed}", Error::quote(text)))
                })?,
            ),
            _ => {
                return Err(Error::unknown(
                    &key,
                    part,
                    "part of a figure",
                    &["x", "y", "y2", "x_title", "y_title", "y2_title", "hide"],
                ));
            }
        };
        self.put(figure, change);
        Ok(())
    }

    fn put(&mut self, figure: &str, change: Change) {
        self.0.retain(|(name, other)| name != figure || other.key() != change.key());
        if !change.text().is_empty() {
            let place =
                self.0.partition_point(|(name, other)| (&name[..], other.key()) < (figure, change.key()));
            self.0.insert(place, (figure.to_owned(), change));
        }
    }

    /// Each key with its text.
    pub fn keys(&self) -> impl Iterator<Item = (String, String)> {
        self.0.iter().map(|(figure, change)| (format!("{figure}.{}", change.key()), change.text()))
    }

    fn of<'a>(&'a self, figure: &'a str) -> impl Iterator<Item = &'a Change> {
        self.0.iter().filter(move |(name, _)| name == figure).map(|(_, change)| change)
    }

    /// The text of the key `FIGURE.PART`. Empty if it is not set.
    pub fn text(&self, figure: &str, part: &str) -> String {
        self.of(figure).find(|change| change.key() == part).map(Change::text).unwrap_or_default()
    }

    pub fn window(&self, figure: &str, axis: AxisName) -> Window {
        let window = |change: &Change| match change {
            Change::Window(name, window) if *name == axis => Some(*window),
            _ => None,
        };
        self.of(figure).find_map(window).unwrap_or_default()
    }

    pub fn set_window(&mut self, figure: &str, axis: AxisName, window: Window) {
        self.put(figure, Change::Window(axis, window));
    }

    pub fn is_zoomed(&self, figure: &str) -> bool {
        self.of(figure).any(|change| matches!(change, Change::Window(_, window) if window.ends.is_some()))
    }

    /// Takes back the ranges of a figure.
    pub fn zoom_out(&mut self, figure: &str) {
        self.0.retain(|(name, change)| !(name == figure && matches!(change, Change::Window(..))));
    }

    /// Whether both ask the same of a run, which draws its curves finer within a range of x.
    pub fn zooms_like(&self, other: &Self) -> bool {
        let is_zoom =
            |(_, change): &&(String, Change)| matches!(change, Change::Window(axis, _) if axis.is_x);
        self.0.iter().filter(is_zoom).eq(other.0.iter().filter(is_zoom))
    }

    /// Keeps the changes of the figures that `is_kept` picks.
    pub fn retain(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.0.retain(|(figure, _)| is_kept(figure));
    }

    fn hidden<'a>(&'a self, figure: &'a Figure) -> impl Iterator<Item = &'a String> {
        self.of(&figure.name)
            .flat_map(|change| if let Change::Hide(names) = change { &names[..] } else { &[] })
    }

    pub fn hides_series(&self, figure: &Figure, series: &str) -> bool {
        self.hidden(figure).any(|name| *name == series.to_lowercase())
    }

    /// The panels that are not hidden.
    pub fn shown_panels(&self, figure: &Figure) -> Vec<usize> {
        let is_shown =
            |panel: &usize| self.hidden(figure).all(|name| panel_named(figure, name) != Some(*panel));
        (0..figure.panels.len()).filter(is_shown).collect()
    }

    /// The figure as it is to be drawn.
    pub fn apply<'a>(&self, original: &'a Figure) -> Cow<'a, Figure> {
        if self.of(&original.name).next().is_none() || original.panels.is_empty() {
            return Cow::Borrowed(original);
        }
        let mut figure = original.clone();
        for change in self.of(&original.name) {
            match change {
                Change::Window(name, window) => name.each(original, &mut figure, |axis| window.apply(axis)),
                Change::Title(name, title) => name.each(original, &mut figure, |axis| {
                    axis.title = Some(if title == "none" { String::new() } else { title.clone() });
                }),
                Change::Hide(_) => {}
            }
        }
        let shared = AxisName::X.of(&figure).filter(|_| figure.arrangement == Arrangement::Stacked).cloned();
        let shown = |index: usize| {
            let mut panel = figure.panels[index].clone();
            panel.layers.retain(|layer: &Layer| !self.hides_series(original, &layer.name));
            panel.x = shared.clone().unwrap_or(panel.x);
            panel
        };
        figure.panels = self.shown_panels(original).into_iter().map(shown).collect();
        Cow::Owned(figure)
    }

    /// A sentence for each change that does not fit its figure, which only a run can tell.
    pub fn misfits(&self, figures: &[Figure]) -> Vec<String> {
        let misfit = |(name, change): &(String, Change)| {
            let figure = figures.iter().find(|figure| figure.name == *name)?;
            let cause = match change {
                Change::Window(axis, _) | Change::Title(axis, _) if axis.of(figure).is_none() => {
                    format!("the figure has no axis {axis}, so this changes nothing")
                }
                Change::Window(axis, window) if window.is_time && axis.of(figure)?.unit != "s" => {
                    "this axis is no time; write its ends as bare numbers".to_owned()
                }
                Change::Hide(names) => {
                    let series: Vec<_> = figure.series().map(|series| series.name.to_lowercase()).collect();
                    let name = names
                        .iter()
                        .find(|name| !series.contains(name) && panel_named(figure, name).is_none())?;
                    format!(
                        "the figure has no series or panel {}; its series are {}",
                        Error::quote(name),
                        series.join(", ")
                    )
                }
                _ => return None,
            };
            Some(format!("{name}.{}: {cause}.", change.key()))
        };
        self.0.iter().filter_map(misfit).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FigureSpec;
    use crate::figure::{Ink, Panel, Shape};

    fn course() -> Figure {
        let line = |name| Layer::line(Ink::Rate, vec![(0.0, 1.0)]).named(name);
        let panel = |name| Panel::new(Axis::time(0.0, 3.0), Axis::new(name, "")).with(line(name));
        let panels = vec![panel("rate").with(line("y")), panel("input"), panel("gain")];
        FigureSpec::new("course", "", Shape::Wide, "").stacked(panels)
    }

    fn adjusted(keys: &[(&str, &str)]) -> Adjustments {
        let mut adjustments = Adjustments::default();
        keys.iter().for_each(|(part, text)| adjustments.set("course", part, text).unwrap());
        adjustments
    }

    #[test]
    fn panels_keep_their_numbers_when_others_are_hidden() {
        let (course, keys) = (course(), [("y3", "1:10:LOG"), ("hide", "y2, y"), ("x", "0.4 s:1500ms")]);
        let figure = adjusted(&keys).apply(&course);
        let [first, last] = &figure.panels[..] else { panic!("two panels stay") };
        assert_eq!((first.layers.len(), last.x.range), (1, Some((0.4, 1.5))));
        assert_eq!((last.y.range, last.y.scale), (Some((1.0, 10.0)), Scale::Log));
        let written: Vec<_> = adjusted(&keys).keys().map(|(key, text)| format!("{key}={text}")).collect();
        assert_eq!(written, ["course.hide=y2,y", "course.x=400ms:1.5s", "course.y3=1:10:log"]);
    }

    #[test]
    fn what_cannot_be_drawn_is_refused_or_named() {
        for (part, text) in
            [("x", "1"), ("x", "1:1"), ("y", "0:1:log"), ("y", "a:b"), ("z", "0:1"), ("y0", "0:1")]
        {
            assert!(Adjustments::default().set("course", part, text).is_err(), "{part}={text}");
        }
        for key in [("y4", "0:1"), ("y", "1ms:2ms"), ("hide", "rates")] {
            assert_eq!(adjusted(&[key]).misfits(&[course()]).len(), 1, "{key:?}");
        }
    }
}
