//! The presets, and the buttons that act on the whole run.

use crate::dom::{Node, el, labelled, option};
use crate::element::{App, Element};
use crate::host::{address, catalogue, page_address};
use homeolab_schema::Link;

pub struct Toolbar {
    presets: Node,
    about: Node,
    /// The links of the lab's presets, as [`settings`] gives them.
    preset_settings: Vec<String>,
    pin: Node,
    live: Node,
    sweep: Node,
    open: Node,
    /// Buttons that would give a challenge away.
    telling: Vec<Node>,
}

fn preset_link(link: &Link, name: &str) -> Option<Link> {
    let preset = if name.is_empty() { String::new() } else { format!("&preset={name}") };
    Link::parse(&format!("lab={}{preset}", link.lab.name), catalogue()).ok()
}

/// What a preset can set.
fn settings(link: &Link) -> String {
    Link { display: Default::default(), ..link.clone() }.to_string()
}

impl Element {
    fn choose_preset(&mut self, name: &str) {
        let Some(link) = &self.link else { return };
        if let Some(mut chosen) = preset_link(link, name) {
            chosen.display.pin = link.display.pin.clone();
            self.go_to(chosen);
        }
    }

    fn new_seed(&mut self) {
        let seed = getrandom::u32().unwrap_or_else(|_| (crate::timer::now() * 1e3) as u32) % 1_000_000;
        self.commit(|link| link.set("seed", &seed.to_string()));
    }

    fn toggle_pin(&mut self) {
        self.commit(|link| {
            link.display.pin = link.display.pin.is_none().then(|| link.as_pin());
            Ok(())
        });
    }
}

impl Toolbar {
    pub fn new(app: &App, top: &Node, slot: &Node, link: &Link, is_page: bool) -> Self {
        let (lab, offered) = (&link.lab, link.display.controls.as_ref());
        let is_whole = offered.is_none();
        let offers = |name: &str| {
            lab.param(name).is_some()
                && offered.is_none_or(|names| names.iter().any(|offered| offered == name))
        };

        let (presets, about) = (el("select").attr("name", "preset"), el("p.help"));
        presets.add(&option("custom", "Your own settings").attr("hidden", "").attr("disabled", ""));
        presets.add(&option("", "Defaults"));
        lab.presets
            .iter()
            .for_each(|preset| presets.add(&option(&preset.name, &preset.title.replace('_', ""))));
        let own = presets.clone();
        app.when(&presets, "change", move |element| element.choose_preset(&own.value()));
        if is_whole && !lab.presets.is_empty() {
            top.add(&el("div.presets").with(&labelled("Preset", &presets)).with(&about));
        }

        let tool = |label: &str, help: &str, shown: bool, action: fn(&mut Element)| {
            let button = app.button(label, action).attr("title", help);
            if shown {
                slot.add(&button);
            }
            button
        };
        let is_adjustable = offered.is_none_or(|names| !names.is_empty());
        let steers_live = lab.params.iter().any(|param| param.live && offers(&param.name))
            && !link.display.challenge.is_set();
        let live = tool(
            "Play live",
            "Run without end, and steer the running network",
            steers_live,
            Element::toggle_live,
        );
        tool("Reset", "Go back to the start", is_adjustable, Element::reset);
        tool("New seed", "Draw other random numbers", offers("seed"), Element::new_seed);
        let pin =
            tool("Pin", "Keep this run as a faint trace behind the next ones", is_whole, Element::toggle_pin);
        let sweep = tool("Sweep", "Turn parameters into axes", is_whole, Element::toggle_sweep);
        let csv = tool("CSV", "Save the plotted data", is_whole, Element::export_csv);
        let json =
            tool("JSON", "Save the result; drop it on the page to come back", is_whole, Element::export_json);
        tool("Share", "Copy a link, show a QR code, or embed this", is_whole, Element::open_share)
            .set("class", "primary");
        let open = el("a.open").attr("target", "_blank").text("Open the full lab");
        if !(is_page && is_whole) && address("index.html").is_some() && !link.display.challenge.is_set() {
            slot.add(&open);
        }

        let names = [""]
            .into_iter()
            .chain(lab.presets.iter().map(|preset| preset.name.as_str()))
            .filter(|_| is_whole);
        let preset_settings =
            names.map(|name| preset_link(link, name).map_or(String::new(), |link| settings(&link))).collect();
        Self {
            presets,
            about,
            preset_settings,
            pin,
            live,
            open,
            telling: vec![sweep.clone(), csv, json],
            sweep,
        }
    }

    pub fn sync(&self, link: &Link, is_live: bool) {
        let now = settings(link);
        let preset = |index: usize| index.checked_sub(1).map(|index| &link.lab.presets[index]);
        let name = |index: usize| preset(index).map_or("", |preset| &preset.name);
        // Several presets may be the same run. The one that was chosen stays.
        let matches = || (0..self.preset_settings.len()).filter(|index| self.preset_settings[*index] == now);
        let current =
            matches().find(|index| name(*index) == self.presets.value()).or_else(|| matches().next());
        self.presets.set_value(current.map_or("custom", name));
        // The sentence outlives an edit, so that the controls do not move under the hand.
        if let Some(index) = current {
            self.about.cleared().prose(preset(index).map_or("", |preset| &preset.about));
        }
        self.about.flag("data-outdated", current.is_none());
        self.pin.set_text(if link.display.pin.is_some() { "Unpin" } else { "Pin" });
        self.pin.flag("disabled", link.sweep.is_some() && link.display.pin.is_none());
        self.live.set_text(if is_live { "End live" } else { "Play live" });
        self.live.flag("disabled", link.sweep.is_some());
        self.sweep.set_text(if link.sweep.is_some() { "End sweep" } else { "Sweep" });
        self.open.set("href", &page_address(&now));
    }

    pub fn keep_secret(&self, secret: bool) {
        self.telling.iter().for_each(|button| button.flag("disabled", secret));
    }
}
