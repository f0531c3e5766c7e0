//! Round values for an axis, as many as have room for their labels.

use crate::range::Ruler;
use crate::text::{Text, block_size};
use homeolab_schema::figure::{Axis, Scale};
use homeolab_schema::human;
use homeolab_schema::time::{DAY, HOUR, TIME_UNITS, TimeUnit};
use libm::{exp10, log10};

pub struct Tick {
    pub pixel: f64,
    pub label: Vec<Text>,
}

#[derive(Default)]
pub struct Ticks {
    pub marks: Vec<Tick>,
    /// The label of the axis, with the unit of the ticks.
    pub title: String,
    /// Whether that is a reader's own.
    is_marked: bool,
}

/// The room that tick labels have.
#[derive(Clone, Copy)]
pub struct Room {
    pub font_size: f64,
    /// Whether they stand side by side, or above one another.
    pub across: bool,
    /// The greatest width of a name on an upright axis.
    pub name_width: f64,
}

const MINUTE: f64 = 60.0;

/// Times for a logarithmic axis, from dense to sparse.
const TIME_LADDERS: [&[f64]; 4] = [
    &[
        1e-6,
        3e-6,
        1e-5,
        3e-5,
        1e-4,
        3e-4,
        1e-3,
        3e-3,
        0.01,
        0.03,
        0.1,
        0.3,
        1.0,
        3.0,
        10.0,
        30.0,
        100.0,
        5.0 * MINUTE,
        20.0 * MINUTE,
        HOUR,
        3.0 * HOUR,
        10.0 * HOUR,
        DAY,
        3.0 * DAY,
        10.0 * DAY,
        30.0 * DAY,
        100.0 * DAY,
    ],
    &[
        1e-6,
        1e-5,
        1e-4,
        1e-3,
        0.01,
        0.1,
        1.0,
        10.0,
        MINUTE,
        10.0 * MINUTE,
        HOUR,
        6.0 * HOUR,
        2.0 * DAY,
        10.0 * DAY,
        100.0 * DAY,
        1000.0 * DAY,
    ],
    &[1e-6, 1e-4, 0.01, 1.0, MINUTE, HOUR, DAY, 100.0 * DAY],
    &[1e-6, 1e-3, 1.0, HOUR, 100.0 * DAY],
];

fn titled(label: &str, unit: &str) -> String {
    match (label, unit) {
        (text, "") | ("", text) => text.to_owned(),
        _ => format!("{label} ({unit})"),
    }
}

/// The unit that a title such as `t (ms)` or `Time in days` ends with.
fn time_unit_in(title: &str) -> Option<TimeUnit> {
    let word = title.split(|c: char| !c.is_alphabetic()).rfind(|word| !word.is_empty())?.to_lowercase();
    TimeUnit::named(&word)
        .or_else(|| TIME_UNITS.into_iter().find(|unit| word.len() >= 3 && unit.plural.starts_with(&word)))
}

fn number(value: f64) -> String {
    // Most ticks are short decimals, which whole numbers write many times faster.
    let parts = (value.abs() * 1e4).round();
    if (1.0..1e8).contains(&parts) && (value.abs() * 1e4 - parts).abs() <= 1e-14 * parts {
        let (sign, parts) = (if value < 0.0 { "−" } else { "" }, parts as u32);
        let text = format!("{sign}{}.{:04}", parts / 10_000, parts % 10_000);
        return text.trim_end_matches('0').trim_end_matches('.').to_owned();
    }
    human::precise(human::rounded(value, 13), "", 13)
}

fn time(seconds: f64) -> String {
    let whole = TIME_UNITS.into_iter().rfind(|unit| unit.factor > 1 && seconds % unit.seconds() == 0.0);
    match whole {
        _ if seconds == 0.0 => "0".to_owned(),
        Some(unit) if seconds.abs() < 1e9 => format!("{} {}", number(seconds / unit.seconds()), unit.symbol),
        _ if seconds.abs() < 1e-6 || seconds.abs() >= 100.0 => format!("{} s", number(seconds)),
        _ => human::time(seconds),
    }
}

struct Chooser<'a> {
    ruler: &'a Ruler,
    room: Room,
}

impl Chooser<'_> {
    /// The ticks at those `values` that are on the axis, unless their labels would crowd.
    fn spaced(&self, values: &[f64], write: &dyn Fn(f64) -> String, least_gap: f64) -> Option<Vec<Tick>> {
        let (middle, size) = ((self.ruler.start + self.ruler.end) / 2.0, self.room.font_size);
        let (mut ticks, mut shown) = (Vec::<Tick>::new(), Vec::new());
        for &value in values {
            let pixel = self.ruler.pixel(value);
            if (pixel - middle).abs() <= self.ruler.length() / 2.0 + 0.01 {
                if ticks.last().is_some_and(|last| (pixel - last.pixel).abs() < least_gap * size) {
                    return None;
                }
                ticks.push(Tick { pixel, label: Vec::new() });
                shown.push(value);
            }
        }
        for (tick, value) in ticks.iter_mut().zip(shown) {
            tick.label.push(Text::new(&write(value), size));
        }
        let clear = |pair: &[Tick]| {
            let widths = pair[0].label[0].width() + pair[1].label[0].width();
            (pair[1].pixel - pair[0].pixel).abs() >= widths / 2.0 + size
        };
        (!self.room.across || ticks.windows(2).all(clear)).then_some(ticks)
    }

    /// The least distance between ticks, in em. A long axis can afford to be sparser.
    fn gap(&self) -> f64 {
        let length = self.ruler.length() / self.room.font_size;
        if self.room.across { (length / 6.0).clamp(3.0, 7.5) } else { (length / 6.5).clamp(2.0, 3.8) }
    }

    /// Multiples of 1, 2 or 5 times a power of ten, in units of `size`.
    fn even(&self, size: f64) -> Vec<Tick> {
        let (low, high) = self.ruler.range.limits();
        let (low, high) = (low / size, high / size);
        let first_power = log10((high - low) / 12.0).floor();
        let mut denser = Vec::new();
        for i in 0..9 {
            let step = [1.0, 2.0, 5.0][i % 3] * exp10(first_power + (i / 3) as f64);
            let (first, last) = ((low / step - 1e-6).ceil(), (high / step + 1e-6).floor());
            if !(0.0..25.0).contains(&(last - first)) {
                continue;
            }
            let values: Vec<f64> =
                (0..=(last - first) as u32).map(|i| (first + f64::from(i)) * step * size).collect();
            let write = |value| number(value / size);
            match self.spaced(&values, &write, self.gap()) {
                // One number alone gives no scale, so a short axis is rather a little crowded.
                Some(ticks) if ticks.len() >= 2 + usize::from(!denser.is_empty()) || denser.is_empty() => {
                    return ticks;
                }
                Some(ticks) if ticks.len() == 2 && denser.len() > 4 => return ticks,
                Some(_) => return denser,
                None => denser = self.spaced(&values, &write, 1.25).unwrap_or_default(),
            }
        }
        denser
    }

    /// Powers of ten, or what stands for them on the scale. `None` on an axis too short to hold a few.
    fn logarithmic(&self, is_time: bool) -> Option<Vec<Tick>> {
        let (low, high) = self.ruler.range.limits();
        let scale = self.ruler.range.scale;
        let (least, greatest) = match scale {
            Scale::Linear => return None,
            Scale::Log => (low, high),
            Scale::NearOne => (1.0 - high, 1.0 - low),
            Scale::SymLog(linear) => (linear.max(low).max(-high), high.max(-low)),
        };
        let power = |size: f64| log10(size.clamp(1e-300, 1e300));
        let (first, last) = (power(least).floor() as i32, power(greatest).ceil() as i32);
        let decades = |stride: i32, factors: &[f64]| -> Vec<f64> {
            let powers = (first..=last).filter(|power| power % stride == 0);
            powers
                .flat_map(|power| factors.iter().map(move |factor| factor * exp10(f64::from(power))))
                .collect()
        };
        let mut ladders = vec![decades(1, &[1.0, 2.0, 5.0])];
        if is_time && least > 1e-8 && greatest < 1e9 {
            ladders.retain(|_| greatest < 150.0);
            ladders.extend(TIME_LADDERS.map(<[f64]>::to_vec));
        }
        ladders.extend([1, 2, 3, 4, 5, 10, 20, 50, 100, 200].map(|stride| decades(stride, &[1.0])));

        let as_powers = scale != Scale::NearOne && last - first > 3 && (least < 1e-4 || greatest >= 1e6);
        let write = |value: f64| match value {
            _ if is_time => time(value),
            _ if as_powers && value != 0.0 => power_of_ten(value),
            _ => number(value),
        };
        for (i, sizes) in ladders.into_iter().enumerate() {
            let values: Vec<f64> = match scale {
                Scale::NearOne => sizes.iter().map(|size| 1.0 - size).collect(),
                Scale::SymLog(linear) => {
                    let beyond =
                        sizes.iter().copied().filter(|&size| size >= 0.99 * linear.max(self.beside_zero()));
                    beyond.clone().rev().map(|size| -size).chain([0.0]).chain(beyond).collect()
                }
                _ => sizes,
            };
            match self.spaced(&values, &write, (0.7 * self.gap()).max(1.5)) {
                Some(ticks) if i == 0 && ticks.len() < 3 => return None,
                Some(ticks) if i == 0 && ticks.len() > 8 => {}
                Some(ticks) if ticks.len() >= 2 => return Some(ticks),
                _ => {}
            }
        }
        None
    }

    /// The least size whose label clears that of zero, on a scale with both signs.
    fn beside_zero(&self) -> f64 {
        let clearance =
            self.room.font_size * (0.7 * self.gap()).max(if self.room.across { 3.2 } else { 1.5 });
        self.ruler.range.scale.inverse(1.02 * clearance / self.ruler.length() * self.ruler.range.span())
    }

    fn named(&self, names: &[String]) -> Vec<Tick> {
        let size = self.room.font_size;
        let pitch = self.ruler.length() / self.ruler.range.span();
        let text = |name: &String| Text::verbatim(name, size);
        let widest = names.iter().map(|name| text(name).width()).fold(0.0, f64::max);
        let needed = if self.room.across {
            widest.min(if names.len() > 8 { 5.0 } else { 2.0 } * size) + 4.0
        } else {
            0.95 * size
        };
        let stride = ((needed / pitch).ceil() as usize).clamp(1, names.len());
        let slot = pitch * stride as f64;
        let (width, lines) = match self.room.across {
            true => (slot - 4.0, 2),
            false => (self.room.name_width, if slot > 2.4 * size { 2 } else { 1 }),
        };
        let tick = |(i, name): (usize, &String)| Tick {
            pixel: self.ruler.pixel(i as f64),
            label: text(name).wrapped(width, lines).into_iter().map(|line| line.squeezed(width)).collect(),
        };
        let on_axis = |tick: &Tick| (tick.pixel - self.ruler.start) * (tick.pixel - self.ruler.end) <= 0.0;
        names.iter().enumerate().step_by(stride).map(tick).filter(on_axis).collect()
    }
}

/// `10⁻³`, also where `0.001` would do, so that the labels of an axis are all alike.
fn power_of_ten(value: f64) -> String {
    let power = log10(value.abs()).round();
    if (value.abs() / exp10(power) - 1.0).abs() > 1e-9 || power == 0.0 || power == 1.0 {
        return number(value);
    }
    let raised =
        |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    let exponent: String = (power as i32).to_string().chars().map(raised).collect();
    format!("{}10{exponent}", if value < 0.0 { "−" } else { "" })
}

impl Ticks {
    pub fn new(axis: &Axis, ruler: &Ruler, room: Room) -> Self {
        let chooser = Chooser { ruler, room };
        let is_time = axis.unit == "s";
        let named_unit = axis.title.as_deref().filter(|_| is_time).and_then(time_unit_in);
        let (marks, unit) = if axis.hidden {
            return Self::default();
        } else if !axis.categories.is_empty() {
            (chooser.named(&axis.categories), "")
        } else if let Some(marks) = chooser.logarithmic(is_time) {
            (marks, if is_time { "" } else { &*axis.unit })
        } else {
            let (low, high) = ruler.range.limits();
            let (unit, size) = match (named_unit, high.max(-low)) {
                (Some(unit), _) => ("", unit.seconds()),
                (_, largest) if is_time && !(1.0..=300.0).contains(&largest) => {
                    human::time_unit(largest / 1.5)
                }
                _ => (&*axis.unit, 1.0),
            };
            (chooser.even(size), unit)
        };
        let title = match axis.title.as_deref() {
            // The ticks of a time choose their unit, which a reader's title cannot know unless it names one.
            Some(title) if is_time && !title.is_empty() => titled(title, unit),
            Some(title) => title.to_owned(),
            None => titled(&axis.label, unit),
        };
        Self { marks, title, is_marked: axis.title.is_some() }
    }

    pub fn title_text(&self, size: f64) -> Text {
        if self.is_marked { Text::marked(&self.title, size) } else { Text::new(&self.title, size) }
    }

    /// Ticks at the two ends, for a bar too short for round ones.
    pub fn or_ends(mut self, axis: &Axis, ruler: &Ruler, font_size: f64) -> Self {
        if self.marks.len() < 2 {
            let unit = if axis.unit == "s" { "s" } else { "" };
            let tick = |pixel| Tick {
                pixel,
                label: vec![Text::new(&human::precise(ruler.value(pixel), unit, 2), font_size)],
            };
            self.marks = [ruler.start, ruler.end].map(tick).into();
            self.title = titled(&axis.label, if unit.is_empty() { &axis.unit } else { "" });
        }
        self
    }

    /// The greatest width and height of a label.
    pub fn label_size(&self) -> (f64, f64) {
        let sizes = self.marks.iter().map(|tick| block_size(&tick.label));
        sizes.fold((0.0, 0.0), |most, size| (size.0.max(most.0), size.1.max(most.1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::range::Range;

    fn written(axis: Axis, length: f64) -> String {
        let ruler = Ruler { range: Range::fixed(&axis).unwrap(), start: 0.0, end: length };
        let ticks = Ticks::new(&axis, &ruler, Room { font_size: 12.0, across: true, name_width: 0.0 });
        let label = |tick: &Tick| tick.label[0].spans().map(|span| span.0).collect::<Vec<_>>().join("^");
        let labels: Vec<String> = ticks.marks.iter().map(label).collect();
        format!("{}: {}", ticks.title, labels.join(", ")).replace('\u{a0}', " ")
    }

    #[test]
    fn every_scale_gets_round_ticks() {
        let axis = |from, to| Axis::new("x", "").range(from, to);
        assert_eq!(written(axis(-0.31, 0.31), 300.0), "x: −0.2, 0, 0.2");
        assert_eq!(written(axis(0.1, 1000.0).log(), 300.0), "x: 0.1, 1, 10, 100, 1000");
        assert_eq!(written(axis(1e-9, 1.0).log(), 150.0), "x: 10^−9, 10^−6, 10^−3, 1");
        assert_eq!(written(axis(0.0, 0.999).scale(Scale::NearOne), 300.0), "x: 0.999, 0.99, 0.9, 0");
        assert_eq!(
            written(axis(-100.0, 10.0).scale(Scale::SymLog(0.5)), 400.0),
            "x: −100, −10, −1, 0, 1, 10"
        );
    }

    #[test]
    fn a_title_of_time_sets_the_unit_or_is_given_one() {
        let titled = |title: &str| written(Axis { title: Some(title.into()), ..Axis::time(0.0, 0.2) }, 300.0);
        assert_eq!(titled("t (s)"), "t (s): 0, 0.05, 0.1, 0.15, 0.2");
        assert_eq!(titled("Time"), "Time (ms): 0, 50, 100, 150, 200");
    }

    #[test]
    fn times_come_in_human_units() {
        assert_eq!(written(Axis::time(0.0, 0.2), 300.0), "time (ms): 0, 50, 100, 150, 200");
        assert_eq!(written(Axis::time(0.0, 36_000.0), 300.0), "time (h): 0, 2, 4, 6, 8, 10");
        assert_eq!(
            written(Axis::time(0.1, 4000.0).log(), 400.0),
            "time: 100 ms, 1 s, 10 s, 1 min, 10 min, 1 h"
        );
    }
}
