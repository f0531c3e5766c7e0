//! The bar under a diagram: Play, a slider through the run, and the time.

use super::clock::Clock;
use super::input::{Input, Line};
use crate::dom::{Node, el};
use homeolab_schema::human;

const SLIDER_STEPS: f64 = 500.0;

pub struct Player {
    pub node: Node,
    button: Node,
    slider: Node,
    time: Node,
}

impl Player {
    pub fn new(line: &Line) -> Self {
        let button = line.button("Play", || Input::TogglePlay).attr("class", "play");
        let slider = el("input").attr("type", "range").attr("aria-label", "Time cursor");
        slider.set("max", &SLIDER_STEPS.to_string());
        line.when(&slider, "input", || Input::Scrub);
        let time = el("span.time").attr("aria-hidden", "true");
        Self { node: el("div.player").with(&button).with(&slider).with(&time), button, slider, time }
    }

    /// Where the slider stands, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.slider.value().parse::<f64>().unwrap_or(0.0) / SLIDER_STEPS
    }

    /// A typed model may count time in bare numbers, and not `in_seconds`.
    pub fn show(&self, clock: &Clock, in_seconds: bool) {
        self.node.show(clock.span.is_some());
        let (Some(time), Some((_, end))) = (clock.shown(), clock.span) else { return };
        self.button.set_text(if clock.is_playing() { "Pause" } else { "Play" });
        self.button.flag("data-playing", clock.is_playing());
        self.slider.set_value(&(clock.share() * SLIDER_STEPS).round().to_string());
        // One unit and one number of decimals for the whole run, so that the text holds still.
        let (unit, size) = if in_seconds { human::time_unit(end) } else { ("", 1.0) };
        let decimals = [100.0, 10.0].iter().filter(|&&limit| end / size < limit).count();
        let text = format!("{:.decimals$} {unit}", time / size).replace('-', "−");
        self.time.set_text(&text);
        // A screen reader would speak every frame.
        if !clock.is_playing() {
            self.slider.set("aria-valuetext", &text);
        }
    }
}
