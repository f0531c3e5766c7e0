//! The presets, and the buttons that act on the whole run.

use crate::action::{Action, Export, Playback, Sender};
use crate::dom::{Node, button, el, labelled, literal_field, option};
use crate::host::{address, page_address};
use crate::state::State;
use crate::{edits, fields};
use homeolab_schema::link::number::write_time;
use homeolab_schema::{Link, Value, human};

pub struct Presets {
    menu: Node,
    about: Node,
    /// The defaults, then each preset, as [`edits::settings`] writes them.
    settings: Vec<String>,
}

impl Presets {
    pub fn new(sender: &Sender, slot: &Node, link: &Link) -> Self {
        let menu = el("select").attr("name", "preset");
        menu.add(&option("custom", "Your own settings").attr("hidden", "").attr("disabled", ""));
        menu.add(&option("", "Defaults"));
        let presets: Vec<_> = edits::presets(&link.lab).collect();
        presets.iter().for_each(|preset| menu.add(&option(&preset.name, &preset.title.replace('_', ""))));
        sender.on(&menu, "change", |menu| {
            let name = menu.value();
            Action::jump(move |link| edits::choose_preset(link, &name))
        });
        let about = el("p.help");
        slot.add(&el("div.presets").with(&labelled("Preset", &menu)).with(&about));
        let settings = [""].into_iter().chain(presets.iter().map(|preset| &*preset.name)).map(|name| {
            let mut chosen = link.clone();
            edits::choose_preset(&mut chosen, name).map_or(String::new(), |()| edits::settings(&chosen))
        });
        Self { menu, about, settings: settings.collect() }
    }

    pub fn show(&self, link: &Link) {
        let now = edits::settings(link);
        let preset =
            |index: usize| index.checked_sub(1).and_then(|index| edits::presets(&link.lab).nth(index));
        let name = |index: usize| preset(index).map_or("", |preset| &preset.name);
        // Several presets may be the same run. The one that was chosen stays.
        let matches = || (0..self.settings.len()).filter(|index| self.settings[*index] == now);
        let current = matches().find(|index| name(*index) == self.menu.value()).or_else(|| matches().next());
        self.menu.set_value(current.map_or("custom", name));
        // The sentence outlives an edit, so that the controls do not move under the hand.
        if let Some(index) = current {
            self.about.cleared().prose(preset(index).map_or("", |preset| &preset.about));
        }
        self.about.flag("data-outdated", current.is_none());
    }
}

pub struct Toolbar {
    seed: Node,
    pin: Node,
    live: Node,
    sweep: Node,
    open: Node,
    /// They save the run on screen, and only if that is the link's.
    exports: [Node; 5],
    tables: Vec<Node>,
    samples: Node,
    step: Node,
}

impl Toolbar {
    /// `link` has the element's `controls` and `show`.
    pub fn new(sender: &Sender, slot: &Node, link: &Link, is_page: bool) -> Self {
        let (lab, offered) = (&link.lab, link.display.controls.as_ref());
        let (is_whole, is_challenge) = (offered.is_none(), link.display.challenge.is_set());
        let offers = |name: &str| {
            lab.param(name).is_some() && offered.is_none_or(|names| names.iter().any(|one| one == name))
        };
        let (actions, saves) = (slot.child(el("div.actions")), slot.child(el("div.saves").text("Save")));
        let tool = |row: &Node, label: &str, help: &str, is_shown: bool, action: fn() -> Action| {
            let button = sender.button(label, action).attr("title", help);
            if is_shown { row.child(button) } else { button }
        };

        let steers_live = lab.params.iter().any(|param| param.live && offers(&param.name)) && !is_challenge;
        let live = tool(
            &actions,
            "Play live",
            "Run without end, and steer the running network",
            steers_live,
            || Action::Live(Playback::Toggle),
        );
        tool(
            &actions,
            "Reset",
            "Go back to the start",
            offered.is_none_or(|names| !names.is_empty()),
            || Action::Reset,
        );
        let seed = tool(&actions, "New seed", "Draw other random numbers", offers("seed"), || {
            Action::commit(edits::new_seed)
        });
        let pin =
            tool(&actions, "Pin", "Keep this run as a faint trace behind the next ones", is_whole, || {
                Action::commit(edits::toggle_pin)
            });
        let sweep = tool(&actions, "Sweep", "Turn parameters into axes", is_whole, || Action::ToggleSweep);

        tool(&actions, "Share", "Copy a link, show a QR code, or embed this", is_whole, || Action::Share)
            .set("class", "primary");

        let open = el("a.open").attr("target", "_blank").text("Open the full lab");
        if !(is_page && is_whole) && address("index.html").is_some() && !is_challenge {
            actions.add(&open);
        }

        saves.show(is_whole);
        let csv = tool(&saves, "CSV", "Save the plotted data", true, || Action::Save(Export::Csv));
        let json = tool(&saves, "JSON", "Save the result; drop it on the page to come back", true, || {
            Action::Save(Export::Json)
        });
        let table = |table: &homeolab_schema::TableSpec| {
            let (name, label) = (table.name.clone(), table.name[..1].to_uppercase() + &table.name[1..]);
            let button = sender.button(&label, move || Action::Save(Export::Table(name.clone())));
            saves.child(button.attr("title", &format!("Save {} as a table", table.about)))
        };
        let tables = lab.tables.iter().map(table).collect();
        let samples = saves.child(button("Samples").attr("aria-expanded", "false"));
        samples.set("title", "Save every variable at regular times, for analysis");
        samples.listen("click", |event| {
            let button = Node::of(&event);
            button.set("aria-expanded", &button.is("[aria-expanded=false]").to_string());
        });
        let methods =
            tool(&saves, "Methods", "A paragraph on how this result was made", true, || Action::ShowMethods);
        let (step, save) = samples_form(sender, &saves);
        Self {
            seed,
            pin,
            live,
            sweep,
            open,
            exports: [csv, json, methods, samples.clone(), save],
            tables,
            samples,
            step,
        }
    }

    pub fn show_link(&self, link: &Link) {
        self.pin.set_text(if link.display.pin.is_some() { "Unpin" } else { "Pin" });
        self.live.flag("disabled", link.sweep.is_some());
        self.sweep.set_text(if link.sweep.is_some() { "End sweep" } else { "Sweep" });
        self.open.set("href", &page_address(&edits::settings(link)));
        self.seed.show(link.lab.param("seed").is_some_and(|seed| link.uses(seed)));
        self.samples.show(link.lab.sampled && link.sweep.is_none());
        self.tables.iter().for_each(|button| button.show(link.sweep.is_none()));
        let step = write_time(link.sample.unwrap_or_else(|| usual_step(link)));
        self.step.set("placeholder", &fields::spaced(&step));
    }

    pub fn show(&self, state: &State) {
        let (is_live, is_secret) = (state.live.is_some(), state.is_secret());
        let is_sweep = state.link.as_ref().is_some_and(|link| link.sweep.is_some());
        self.live.set_text(if is_live { "End live" } else { "Play live" });
        self.pin.flag("disabled", (is_live || is_sweep) && state.display.pin.is_none());
        self.sweep.flag("disabled", is_secret);
        self.samples.set_text(if state.is_sampling { "Sampling…" } else { "Samples" });
        self.exports
            .iter()
            .chain(&self.tables)
            .for_each(|button| button.flag("disabled", is_secret || state.current().is_none()));
    }
}

/// About a thousand rows.
fn usual_step(link: &Link) -> f64 {
    match link.get("duration") {
        Some(Value::Number(duration)) => human::rounded(duration / 1000.0, 1),
        _ => 0.01,
    }
}

/// The field for the step, whose placeholder counts while it is empty, and the button.
fn samples_form(sender: &Sender, slot: &Node) -> (Node, Node) {
    let (step, save) = (literal_field().attr("name", "sample"), el("button").text("Save the samples"));
    let form = slot.child(el("form.samples").with(&labelled("A row every", &step)).with(&save));
    let sender = sender.clone();
    // A sandboxed frame submits no form, but Enter in the field still clicks the button.
    form.listen("click", move |event| {
        let form = Node::of(&event);
        let (Some(step), true) = (form.find("input"), Node::target(&event).is("button")) else { return };
        event.prevent_default();
        let usual = step.get_attribute("placeholder").unwrap_or_default();
        let typed = Some(step.value()).filter(|typed| !typed.trim().is_empty());
        let text = typed.map_or_else(|| usual.clone(), |typed| fields::with_unit_of(&typed, &usual));
        sender.send(Action::Save(Export::Samples(text)));
    });
    (step, save)
}
