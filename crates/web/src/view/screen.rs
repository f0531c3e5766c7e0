//! Shows a state. Each part is renewed only when what it is made from has changed.

use super::arrangement::Shelf;
use super::challenge::ChallengePanel;
use super::controls::Controls;
use super::copy::CopyField;
use super::editor::Editor;
use super::equations::Equations;
use super::file_preview::FilePreview;
use super::labels::with_labels;
use super::layout::Layout;
use super::notes::Notes;
use super::paper::Paper;
use super::results::Results;
use super::share::Share;
use super::summary::{self, LiveBar, Summary};
use super::sweep::SweepPanel;
use super::toolbar::{Presets, Toolbar};
use super::uploads;
use crate::action::{Action, Sender};
use crate::dom::{Node, dialog, el, window};
use crate::edits;
use crate::figures::{Figures, Look};
use crate::state::{Activity, Fold, Shown, State};
use crate::timer::now;
use homeolab_plot::Theme;
use homeolab_schema::figure::Adjustments;
use homeolab_schema::link::Display;
use homeolab_schema::{Error, Kind, Link, Outcome};
use std::rc::Rc;
use std::sync::Arc;
use web_sys::ShadowRoot;

/// For so long after a control has moved, a plot that a new warning pushes out of view is fetched back.
const FOLLOWING_SECONDS: f64 = 1.5;

/// The parts that are built anew for each description of a lab, and each choice of what to offer.
struct Panels {
    /// What they were built from.
    link: Link,
    controls: Controls,
    presets: Option<Presets>,
    toolbar: Toolbar,
    challenge: Option<ChallengePanel>,
    sweep: SweepPanel,
    equations: Option<Equations>,
    results: Results,
}

/// A value that equals only itself, however large it is.
struct Same<T>(Rc<T>);

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

/// All that the figures and the numbers depend on.
#[derive(PartialEq)]
struct Picture {
    runs: [Option<Same<Outcome>>; 2],
    is_secret: bool,
    adjustments: Adjustments,
    chosen_figures: Vec<String>,
    unfolded: Vec<Fold>,
}

pub struct Screen {
    sender: Sender,
    layout: Layout,
    figures: Figures,
    shelf: Shelf,
    summary: Summary,
    live_bar: LiveBar,
    notes: Notes,
    file_preview: FilePreview,
    panels: Option<Panels>,
    /// It outlives the panels, which each keystroke may renew.
    editor: Option<Editor>,
    share: Option<Share>,
    paper: Option<Paper>,
    methods: Option<CopyField>,
    /// As last found, since finding it makes the browser work out all styles.
    theme: Option<Theme>,
    link: Option<(Same<Link>, Vec<Error>)>,
    picture: Option<Picture>,
    faults: Vec<Error>,
    /// The name of the field that had the focus when the panels were last renewed.
    focused: Option<String>,
    /// Whether a sweep, its cell or a live run is on show.
    mode: [bool; 3],
    autoplays: bool,
    /// When a control was last moved, in s, and how far the page was scrolled then.
    moved_at: (f64, f64),
}

fn scrolled() -> f64 {
    window().scroll_y().unwrap_or(0.0)
}

/// The keys that decide which panels there are.
fn offer(display: &Display) -> Display {
    Display { pin: None, adjustments: Adjustments::default(), ..display.clone() }
}

/// A fault in a link that was opened keeps the keys that its author wrote, under the label of its control.
fn message(fault: &Error, state: &State) -> Node {
    let (text, params) = (fault.to_string(), state.link.as_ref().map_or(&[][..], |link| &link.lab.params));
    let param = params.iter().find(|param| param.name == fault.key());
    match param.filter(|param| !state.is_edited && param.kind != Kind::File) {
        Some(param) => el("p").text(&text).attr("data-control", &param.label),
        None => el("p").text(&with_labels(&text, params)),
    }
}

impl Panels {
    fn new(sender: &Sender, layout: &Layout, link: Link, state: &State) -> Self {
        let (display, side, extras) = (&link.display, layout.side.cleared(), layout.extras.cleared());
        // A figure with chosen controls is a part of someone's text, and brings only what it is asked for.
        let is_shown =
            |section| display.shows(section) && (display.show.is_some() || display.controls.is_none());
        let has_presets = display.controls.is_none() && edits::presets(&link.lab).next().is_some();
        let has_table = is_shown("results");
        Self {
            presets: has_presets.then(|| Presets::new(sender, &side, &link)),
            controls: Controls::new(sender, &side, &link, state.is_unfolded(Fold::Controls)),
            toolbar: Toolbar::new(sender, &layout.tools.cleared(), &link, state.is_page),
            challenge: ChallengePanel::new(&layout.challenge.cleared(), &display.challenge),
            sweep: SweepPanel::new(sender, &layout.sweep.cleared(), &link),
            equations: (is_shown("equations") && !link.lab.mathml.is_empty())
                .then(|| Equations::new(&extras, &link.lab)),
            results: Results::new(
                sender,
                &layout.facts,
                has_table.then_some(&extras),
                has_table && display.show.is_some() || state.is_unfolded(Fold::Results),
            ),
            link,
        }
    }
}

impl Screen {
    pub fn new(sender: &Sender, host: &Node, root: &ShadowRoot) -> Self {
        let layout = Layout::new(host, root);
        // The site's page takes a drop or a paste anywhere.
        let body =
            host.owner_document().and_then(|document| document.body()).filter(|_| host.has_attribute("page"));
        uploads::watch(sender, &body.map_or_else(|| Node::clone(&layout.root), Node), &layout.root);
        let own = sender.clone();
        let figures = Figures::new(move |request| own.send(Action::Figure(request)));
        Self {
            sender: sender.clone(),
            shelf: Shelf::new(sender, &layout.figures),
            summary: Summary::new(sender, &layout.summary),
            live_bar: LiveBar::new(sender, &layout.live),
            notes: Notes::new(sender, &layout.warnings, &layout.notes),
            file_preview: FilePreview::new(sender, &layout.file),
            layout,
            figures,
            panels: None,
            editor: None,
            share: None,
            paper: None,
            methods: None,
            theme: None,
            link: None,
            picture: None,
            faults: Vec::new(),
            focused: None,
            mode: [false; 3],
            autoplays: false,
            moved_at: (f64::NEG_INFINITY, 0.0),
        }
    }

    /// True if it has drawn a run.
    pub fn show(&mut self, state: &State) -> bool {
        let is_in_use = self.layout.root.is(":focus-within, :hover");
        let autoplays = self.layout.host.has_attribute("autoplay");
        if std::mem::replace(&mut self.autoplays, autoplays) != autoplays {
            self.figures.autoplay(autoplays);
        }
        self.build_panels(state);
        self.show_link(state);
        self.show_faults(state);
        self.summary.show(state);
        self.live_bar.show(state);
        self.file_preview.show(state);
        // A warning that came or went would move the plot under a dragged handle.
        if !self.layout.figures.is(":has(.handle:active)") {
            self.notes.show(state);
        }
        self.panels.iter().for_each(|panels| panels.toolbar.show(state));
        let root = &self.layout.root;
        root.flag("data-secret", state.is_secret());
        root.flag("data-outdated", state.is_outdated());
        self.layout.set_stage(self.stage(state));
        let has_drawn = self.show_run(state);
        // A reader who has scrolled on is left where they are.
        if has_drawn && now() - self.moved_at.0 < FOLLOWING_SECONDS && scrolled() == self.moved_at.1 {
            self.layout.bring_into_view(&self.shelf.plots());
            self.moved_at.1 = scrolled();
        }
        self.paper.iter().for_each(|paper| paper.show(state));
        self.follow_mode(state, is_in_use);
        has_drawn
    }

    fn stage(&self, state: &State) -> &'static str {
        let can_go_on = state.link.is_some() && (state.is_page || self.editor.is_some());
        match state.activity {
            _ if state.shown.is_some() => "open",
            Activity::Refused if !can_go_on => "refused",
            Activity::Idle | Activity::Running { .. } if !self.layout.root.is("[data-stage=open]") => {
                "waiting"
            }
            _ => "open",
        }
    }

    fn build_panels(&mut self, state: &State) {
        let Some(link) = &state.link else { return };
        let built = self.panels.as_ref().map(|panels| &panels.link);
        let same_offer = built.is_some_and(|built| offer(&built.display) == offer(&state.display));
        if same_offer && built.is_some_and(|built| Arc::ptr_eq(&built.lab, &link.lab)) {
            return;
        }
        let link = Link { display: state.display.clone(), ..Link::clone(link) };
        let same_lab = built.is_some_and(|built| built.lab.name == link.lab.name);
        if !same_lab {
            self.share = None;
        }
        if !same_lab || built.is_some_and(|built| built.display.controls != link.display.controls) {
            self.editor = Editor::new(
                &self.sender,
                &self.layout.editor.cleared(),
                &self.layout.examples.cleared(),
                &link,
            );
        }
        self.layout.root.flag("data-compact", state.is_compact());
        self.layout.root.flag("data-few", state.has_few_controls());
        self.layout.root.flag("data-editor", self.editor.is_some());
        self.focused = self.layout.side.find(":focus").and_then(|field| field.get_attribute("name"));
        self.panels = Some(Panels::new(&self.sender, &self.layout, link, state));
        (self.link, self.picture, self.theme) = (None, None, None);
    }

    fn show_link(&mut self, state: &State) {
        let (Some(link), Some(panels)) = (&state.link, &mut self.panels) else { return };
        let shown = Some((Same(link.clone()), state.refusal().into_iter().cloned().collect()));
        if shown == self.link {
            return;
        }
        self.link = shown;
        panels.controls.show(state, link);
        panels.presets.iter().for_each(|presets| presets.show(link));
        panels.toolbar.show_link(link);
        panels.sweep.show(link, state.left_sweep.is_some());
        panels.challenge.iter().for_each(|challenge| {
            challenge.show(&Link { display: state.display.clone(), ..Link::clone(link) }.to_string())
        });
        self.editor.iter_mut().for_each(|editor| editor.show(state, link));
        if let Some(field) =
            self.focused.take().and_then(|name| self.layout.side.find(&format!("[name='{name}']")))
        {
            field.focus_in_place();
        }
    }

    fn show_faults(&mut self, state: &State) {
        let refused_file = state.candidate.as_ref().and_then(|candidate| candidate.refusal.as_ref());
        let faults = refused_file.map_or(&state.faults[..], std::slice::from_ref);
        if faults != self.faults {
            self.faults = faults.to_vec();
            self.layout.alert.cleared().with_all(faults.iter().map(|fault| message(fault, state)));
        }
    }

    fn show_run(&mut self, state: &State) -> bool {
        let run = |shown: &Option<Shown>| shown.as_ref().map(|shown| Same(shown.outcome.clone()));
        let picture = Some(Picture {
            runs: [run(&state.shown), run(&state.pinned)],
            is_secret: state.is_secret(),
            adjustments: state.display.adjustments.clone(),
            chosen_figures: state.chosen_figures.clone(),
            unfolded: state.unfolded.clone(),
        });
        if picture == self.picture {
            return false;
        }
        let had_run =
            std::mem::replace(&mut self.picture, picture).is_some_and(|last| last.runs[0].is_some());
        self.panels.iter().for_each(|panels| {
            panels.results.show(state);
            panels.controls.show_idle(state);
        });
        self.shelf.show(&self.figures, state);
        match self.theme.filter(|_| had_run) {
            Some(theme) => self.figures.refresh(Look { theme, hide_spoilers: state.is_secret() }, false),
            None => self.refresh(state, false),
        }
        state.shown.is_some()
    }

    /// A sweep, one of its cells or a live run starts in view.
    fn follow_mode(&mut self, state: &State, is_in_use: bool) {
        let is_sweep = state.shown.as_ref().is_some_and(|shown| shown.link.sweep.is_some());
        let is_cell = !is_sweep && state.left_sweep.is_some();
        let mode = [is_sweep, is_cell, state.live.is_some()];
        let before = std::mem::replace(&mut self.mode, mode);
        if mode == before {
            return;
        }
        self.refresh(state, false);
        if is_in_use && mode.contains(&true) {
            self.layout.show_head();
            self.layout.bring_into_view(&self.shelf.plots());
        }
    }

    /// Draws again whatever no longer fits its size, pixel ratio or theme.
    pub fn refresh(&mut self, state: &State, at_once: bool) {
        let theme = self.layout.follow_theme();
        if self.theme.replace(theme) != Some(theme) {
            self.panels
                .iter()
                .flat_map(|panels| &panels.equations)
                .for_each(|equations| equations.colour(theme));
        }
        self.layout.fit_plots();
        self.figures.refresh(Look { theme, hide_spoilers: state.is_secret() }, at_once);
    }

    /// Lets the axes fit the next data afresh.
    pub fn forget_axes(&self) {
        self.figures.forget_axes();
    }

    /// Whoever moves a control should see what it does.
    pub fn follow_edit(&mut self, begins_gesture: bool) {
        if self.layout.is_dock_in_use() {
            if begins_gesture {
                self.layout.bring_into_view(&self.shelf.plots());
            }
            self.moved_at = (now(), scrolled());
        }
    }

    pub fn lead_to(&self, param: &str) {
        self.panels.iter().for_each(|panels| panels.controls.lead_to(param));
    }

    pub fn open_share(&mut self, state: &State) {
        let Some(link) = state.link.as_deref().map(|link| state.lasting(link)) else { return };
        let (outcome, draft) = (
            state.current().map(|run| run.outcome.clone()),
            self.share.take().and_then(|share| share.draft_for(&link)),
        );
        self.share = Some(Share::open(&self.layout.root, link, outcome, draft));
    }

    pub fn open_paper(&mut self, state: &State, figure: &str) {
        self.paper = Paper::open(&self.sender, &self.layout.root, state, figure, self.paper.take());
    }

    pub fn paper(&self) -> Option<&Paper> {
        self.paper.as_ref()
    }

    pub fn open_methods(&mut self, state: &State) {
        let Some(run) = state.current() else { return };
        let field =
            self.methods.insert(CopyField::block("How this result was made, as a paragraph for a paper"));
        field.set(&run.outcome.methods);
        dialog("Methods").attr("class", "methods").with(&field.node).open_over(&self.layout.root);
    }

    pub fn announce(&self, text: &str) {
        self.layout.announcer.set_text(text);
    }

    /// Not while a pointer is down.
    pub fn announce_verdict(&self, state: &State) {
        if self.layout.root.find(":active").is_none() {
            self.announce(format!("{} {}", summary::mark(state), summary::headline(state).sentence).trim());
        }
    }
}
