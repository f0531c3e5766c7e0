//! From a slider's or a handle's position to a value that reads well, and back.

use homeolab_schema::figure::Scale;
use homeolab_schema::link::number::parse_time;
use homeolab_schema::{Kind, Param, Slider, human};

/// A parameter's slider, as whole positions from 0 to `steps`.
pub struct Track {
    pub param: Param,
    slider: Slider,
    pub steps: f64,
}

impl Track {
    pub fn of(param: &Param) -> Option<Self> {
        let slider = param.slider?;
        let steps = match (param.kind, slider.scale) {
            (Kind::Whole, Scale::Linear) => (slider.to - slider.from).min(500.0),
            _ => 500.0,
        };
        Some(Self { param: param.clone(), slider, steps })
    }

    fn ends(&self) -> (f64, f64) {
        (self.slider.scale.forward(self.slider.from), self.slider.scale.forward(self.slider.to))
    }

    pub fn position(&self, value: f64) -> f64 {
        let (from, to) = self.ends();
        let share = (self.slider.scale.forward(value) - from) / (to - from);
        let share = if share.is_nan() { f64::from(value > self.slider.to) } else { share };
        (share.clamp(0.0, 1.0) * self.steps).round()
    }

    pub fn value(&self, position: f64) -> f64 {
        let (from, to) = self.ends();
        if position == 0.0 && self.slider.scale == Scale::Log && self.param.contains(0.0) {
            return 0.0;
        }
        snap(&self.param, self.slider.scale.inverse(from + (to - from) * position / self.steps))
    }
}

/// An allowed value near `x`, with no more digits than a hand can mean.
pub fn snap(param: &Param, x: f64) -> f64 {
    let to_decimals =
        |decimals: f64| format!("{x:.*}", decimals.clamp(0.0, 15.0) as usize).parse::<f64>().unwrap_or(x);
    let rounded = match (param.kind, param.slider) {
        (Kind::Whole, _) => human::rounded(x, 3).round(),
        (Kind::Time, _) => {
            let (unit, size) = human::time_unit(x);
            parse_time(&format!("{:.2e}", x / size), unit).unwrap_or(x)
        }
        (_, Some(Slider { scale: Scale::Linear, from, to })) => {
            to_decimals(libm::ceil(-libm::log10((to - from) / 500.0)))
        }
        (_, Some(Slider { scale: Scale::NearOne, .. })) if x < 1.0 => {
            to_decimals(libm::ceil(2.0 - libm::log10(1.0 - x)))
        }
        _ => human::rounded(x, 3),
    };
    let allowed = rounded.clamp(param.min, param.max) + 0.0;
    if param.contains(allowed) {
        allowed
    } else {
        param.slider.map_or(param.max, |slider| (slider.to - param.min) / 1000.0 + param.min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_position_gives_a_short_allowed_value_that_leads_back_to_it() {
        static PARAMS: [Param; 4] = [
            Param::time("500ms", 1e-6, 864e6).log_slider(1e-3, 86400.0),
            Param::number("0", -10.0, 2.0).near_one_slider(0.0, 0.999),
            Param::number("1", 0.0, 20.0).above_min(),
            Param::whole("10", 2.0, 50.0),
        ];
        for param in &PARAMS {
            let track = Track::of(param).unwrap();
            for position in (0..=track.steps as u32).map(f64::from) {
                let value = track.value(position);
                assert!(param.contains(value) && param.write_one(value).len() <= 8, "{value}");
                assert!((track.position(value) - position).abs() <= 1.0, "{value}");
            }
        }
    }
}
