//! The dialog that makes a figure ready for a paper. Its size stays here; the rest goes into the link.

use crate::action::{Action, Sender};
use crate::dom::{Node, checkbox, dialog, el, labelled, literal_field, option, window};
use crate::figures::{Format, Request, plain_style, save_request};
use crate::state::State;
use homeolab_plot::{AxisMemory, PictureSize, Scene, Style};
use homeolab_schema::figure::{Adjustments, Arrangement, AxisName, Figure, Scale, Shape};
use homeolab_schema::{Error, Outcome};
use wasm_bindgen::JsCast;

/// The preview is at most so many times its size in print.
const MOST_MAGNIFICATION: f64 = 1.6;

pub struct Paper {
    node: Node,
    figure: String,
    /// The width, the height and the font size.
    size: [Node; 3],
    axes: Vec<AxisFields>,
    ticks: Node,
    fault: Node,
    preview: Node,
    canvas: Node,
    saves: [Node; 2],
}

struct AxisFields {
    name: AxisName,
    title: Node,
    ends: [Node; 2],
    scale: Node,
}

impl AxisFields {
    fn new(slot: &Node, figure: &Figure, name: AxisName, adjustments: &Adjustments) -> Option<Self> {
        let (axis, window) = (name.of(figure)?, adjustments.window(&figure.name, name));
        let field = |part: &str, placeholder: &str, text: String| {
            let field =
                literal_field().attr("name", &format!("{name}_{part}")).attr("placeholder", placeholder);
            field.set_value(&text);
            field.attr("aria-label", &format!("{}: {part}", axis.label))
        };
        let end = |end: Option<f64>| end.map(|end| window.write_end(end)).unwrap_or_default();
        let title = field("title", "Title", adjustments.text(&figure.name, &format!("{name}_title")));
        let (from, to) = window.ends.unzip();
        let ends = [field("from", "From", end(from)), field("to", "To", end(to))];
        let scales =
            [("", "Scale"), ("linear", "Linear"), ("log", "Log")].map(|(value, label)| option(value, label));
        let scale = el("select").attr("aria-label", &format!("{}: scale", axis.label)).with_all(scales);
        scale.set_value(window.scale.map_or("", |scale| if scale == Scale::Log { "log" } else { "linear" }));
        let unit = if axis.unit.is_empty() { String::new() } else { format!(" ({})", axis.unit) };
        let legend = el("legend").text(&format!("{name}: ")).prose(&format!("{}{unit}", axis.label));
        slot.add(&el("fieldset.paper-axis").with(&legend).with(&title).with_all(ends.clone()).with(&scale));
        Some(Self { name, title, ends, scale })
    }

    fn read(&self, figure: &str, adjustments: &mut Adjustments) -> Result<(), Error> {
        let (name, [from, to]) = (self.name.to_string(), self.ends.each_ref().map(Node::value));
        if from.trim().is_empty() != to.trim().is_empty() {
            return Err(Error::new(&name, "a range needs both of its ends"));
        }
        let parts: Vec<_> =
            [from, to, self.scale.value()].into_iter().filter(|part| !part.trim().is_empty()).collect();
        adjustments.set(figure, &name, &parts.join(":"))?;
        adjustments.set(figure, &format!("{name}_title"), &self.title.value())
    }
}

/// A tick for each panel, if there are several, and for each series.
fn ticks(figure: &Figure, adjustments: &Adjustments) -> Node {
    let tick = |name: &str, label: &str, is_shown: bool| {
        let tick = checkbox().attr("value", name);
        tick.set_checked(is_shown);
        el("label").with(&tick).with(&el("span").prose(label))
    };
    let (list, shown) = (el("div.ticks"), adjustments.shown_panels(figure));
    for (index, panel) in figure.panels.iter().enumerate().filter(|_| figure.panels.len() > 1) {
        list.add(&tick(
            &format!("y{}", index + 1),
            &format!("Panel: {}", panel.y.label),
            shown.contains(&index),
        ));
    }
    let mut named = Vec::new();
    for layer in figure.panels.iter().flat_map(|panel| &panel.layers).filter(|layer| !layer.name.is_empty()) {
        if !named.contains(&&layer.name) {
            named.push(&layer.name);
            let label =
                if layer.label.is_empty() { layer.name.replace('_', " ") } else { layer.label.clone() };
            list.add(&tick(&layer.name, &label, !adjustments.hides_series(figure, &layer.name)));
        }
    }
    list
}

fn figure_in<'a>(outcome: &'a Outcome, name: &str) -> Option<&'a Figure> {
    outcome.view.figures.iter().find(|figure| figure.name == name)
}

impl Paper {
    /// Opens it over `root`. It takes up the size of the dialog `before`, if that had a figure of this shape.
    pub fn open(
        sender: &Sender,
        root: &Node,
        state: &State,
        name: &str,
        before: Option<Self>,
    ) -> Option<Self> {
        let (figure, adjustments) =
            (figure_in(&state.shown.as_ref()?.outcome, name)?, &state.display.adjustments);
        let node = dialog("A figure for a paper")
            .attr("class", "paper")
            .attr("data-shape", &format!("{:?}", figure.shape));
        let body = node.child(el("div.dialog-body"));
        let (choices, outputs) = (body.child(el("div.choices")), body.child(el("div.outputs")));

        let width = if figure.shape == Shape::Diagram { "175 mm" } else { "85 mm" };
        let before = before
            .filter(|before| before.node.get_attribute("data-shape") == node.get_attribute("data-shape"));
        let typed = before.map_or([width, "", "8 pt"].map(str::to_owned), |before| before.typed_size());
        let size = ["width", "height", "font"]
            .map(|name| literal_field().attr("name", name).attr("placeholder", "auto"));
        let row = choices.child(el("div.paper-size"));
        for ((label, field), text) in ["Width", "Height", "Labels"].into_iter().zip(&size).zip(typed) {
            field.set_value(&text);
            row.add(&labelled(label, field));
        }
        let has_own_x = |panel: usize| {
            panel == 0
                || figure.arrangement != Arrangement::Stacked && figure.panels[panel].x != figure.panels[0].x
        };
        let names =
            (0..figure.panels.len()).flat_map(|panel| [true, false].map(|is_x| AxisName { is_x, panel }));
        let names = names.filter(|name| !name.is_x || has_own_x(name.panel));
        let axes: Vec<_> =
            names.filter_map(|name| AxisFields::new(&choices, figure, name, adjustments)).collect();
        let ticks = ticks(figure, adjustments);
        if !axes.is_empty() {
            choices.add(&el("p.help").text(
                "In a title, r_E lowers the E and s^{-1} raises the −1. The title “none” leaves it out.",
            ));
            choices.add(&el("fieldset").with(&el("legend").text("Show")).with(&ticks));
        }

        let preview = outputs.child(el("div.paper-preview"));
        let canvas = preview.child(el("canvas").attr("role", "img").attr("aria-label", "Preview"));
        let fault = outputs.child(el("p.fault").attr("role", "status"));
        let saves = [("Save as SVG", Format::Svg), ("Save as PNG", Format::Png)]
            .map(|(label, format)| sender.button(label, move || Action::SavePaper(format)));
        saves[0].set("class", "primary");
        outputs.add(&el("div.actions").with_all(saves.clone()));
        sender.on(&choices, "input", |_| Action::EditPaper);
        sender.on(&node, "close", |_| Action::Settle);
        node.open_over(root);
        Some(Self { node, figure: name.to_owned(), size, axes, ticks, fault, preview, canvas, saves })
    }

    fn typed_size(&self) -> [String; 3] {
        self.size.each_ref().map(Node::value)
    }

    fn size(&self) -> Result<PictureSize, Error> {
        PictureSize::parse(self.typed_size().each_ref().map(String::as_str), "mm")
    }

    /// The link's adjustments, with this figure's as the fields say. A fault is shown, and gives `None`.
    pub fn read(&self, state: &State) -> Option<Adjustments> {
        let mut adjustments = state.display.adjustments.clone();
        let hidden: Vec<_> = self.ticks.find_all("input:not(:checked)").map(|tick| tick.value()).collect();
        let read = self.size().and_then(|_| {
            self.axes.iter().try_for_each(|axis| axis.read(&self.figure, &mut adjustments))?;
            adjustments.set(&self.figure, "hide", &hidden.join(","))
        });
        self.fault.set_text(&read.as_ref().err().map(Error::to_string).unwrap_or_default());
        read.ok().map(|()| adjustments)
    }

    /// Lends the figure and its style.
    fn with_figure<T>(
        &self,
        state: &State,
        then: impl FnOnce(&Outcome, &Figure, Style) -> Option<T>,
    ) -> Option<T> {
        let (outcome, adjustments) = (&state.shown.as_ref()?.outcome, &state.display.adjustments);
        let figure = adjustments.apply(figure_in(outcome, &self.figure)?);
        let twin = state.pinned.as_ref().and_then(|pinned| figure_in(&pinned.outcome, &self.figure));
        let (twin, pin_label) = (twin.map(|twin| adjustments.apply(twin)), state.pin_label());
        let style = Style {
            pinned: twin.as_deref(),
            pin_label: &pin_label,
            run: &outcome.view.figures,
            hide_spoilers: state.is_secret(),
            ..plain_style(&figure)
        };
        then(outcome, &figure, self.size().ok()?.apply(style))
    }

    pub fn show(&self, state: &State) {
        if !self.node.is_connected() {
            return;
        }
        let is_ready = state.current().is_some() || state.live.is_some();
        self.saves.iter().for_each(|save| save.flag("disabled", !is_ready || self.fault.has_child_nodes()));
        self.with_figure(state, |_, figure, style| {
            let scene = Scene::new(figure, &style, &mut AxisMemory::default());
            let width = f64::from(self.preview.client_width()).min(MOST_MAGNIFICATION * scene.size().0);
            scene.draw(self.canvas.unchecked_ref(), window().device_pixel_ratio() * width / scene.size().0);
            self.canvas.css("width", &format!("{width}px"));
            Some(())
        });
    }

    pub fn save(&self, state: &State, format: Format) -> Option<Request> {
        self.with_figure(state, |outcome, figure, style| save_request(format, outcome, figure, style))
    }
}
