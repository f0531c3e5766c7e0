//! The figures of an outcome. Those in view are drawn at once, and the rest when there is time.

mod handles;
mod reading;
mod table;
mod view;

use crate::dom::Node;
use crate::element::App;
use crate::timer::{Timer, now};
use homeolab_plot::Theme;
use homeolab_schema::Outcome;
use homeolab_schema::figure::{Arrangement, Shape};
use homeolab_schema::link::Display;
use std::rc::Rc;
pub use view::FigureView;

/// Figures out of view wait until results have stopped coming for this long.
const LULL_MS: i32 = 120;
/// After drawing for a whole frame, the other figures in view get a task each.
const DRAWING_SECONDS: f64 = 0.017;

#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub theme: Theme,
    pub hide_spoilers: bool,
}

pub struct Figures {
    app: App,
    /// The first row stands before the controls on a narrow screen, and the rest after them.
    lead: Node,
    rest: Node,
    views: Vec<FigureView>,
    is_compact: bool,
    look: Look,
    backlog: Option<Timer>,
}

impl Figures {
    pub fn new(app: &App, lead: &Node, rest: &Node) -> Self {
        let look = Look { theme: Theme::Light, hide_spoilers: false };
        Self {
            app: app.clone(),
            lead: lead.clone(),
            rest: rest.clone(),
            views: Vec::new(),
            is_compact: false,
            look,
            backlog: None,
        }
    }

    pub fn clear(&mut self) {
        self.views.drain(..).for_each(|view| view.node.remove());
    }

    /// Lets the axes fit the next data afresh.
    pub fn forget_axes(&mut self) {
        self.views.iter_mut().for_each(FigureView::forget_axes);
    }

    pub fn get(&mut self, name: &str) -> Option<&mut FigureView> {
        self.views.iter_mut().find(|view| view.figure().name == name)
    }

    /// A figure that a preview lacks keeps its place until the run has `finished`.
    pub fn show(
        &mut self,
        outcome: &Rc<Outcome>,
        pinned: Option<&Rc<Outcome>>,
        display: &Display,
        look: Look,
        finished: bool,
    ) {
        let figures = &outcome.view.figures;
        let mut order: Vec<usize> = match &display.show {
            Some(names) => names
                .iter()
                .filter_map(|name| figures.iter().position(|figure| figure.name == *name))
                .collect(),
            None => (0..figures.len()).collect(),
        };
        // A change of mode may leave none of the named figures.
        let names_figures = display
            .show
            .iter()
            .flatten()
            .any(|name| !homeolab_schema::link::SECTIONS.contains(&name.as_str()));
        if order.is_empty() && names_figures && finished {
            order.extend((0..figures.len()).take(1));
        }
        let rank =
            |view: &FigureView| order.iter().position(|index| figures[*index].name == view.figure().name);
        let before: Vec<Node> = self.views.iter().map(|view| view.node.clone()).collect();
        for index in order.iter().copied() {
            match self.get(&figures[index].name) {
                Some(view) => view.update(outcome, index),
                None => self.views.push(FigureView::new(&self.app, outcome, index)),
            }
        }
        if finished || before.len() != self.views.len() {
            self.views.extract_if(.., |view| rank(view).is_none()).for_each(|view| view.node.remove());
            let mut unsorted = std::mem::take(&mut self.views);
            for place in 0..order.len() {
                self.views.extend(unsorted.extract_if(.., |view| rank(view) == Some(place)));
            }
        }
        for view in &mut self.views {
            view.pinned = pinned.cloned();
            view.node.flag("data-outdated", rank(view).is_none());
        }
        let is_compact = self.lead.closest("[data-compact]").ok().flatten().is_some();
        if is_compact != self.is_compact || !before.iter().eq(self.views.iter().map(|view| &view.node)) {
            self.is_compact = is_compact;
            self.arrange();
        }
        self.refresh(look, false);
    }

    fn arrange(&self) {
        let is_half =
            |index: usize| self.views.get(index).is_some_and(|view| view.figure().shape == Shape::Half);
        let can_shrink = |view: &FigureView| {
            view.figure().panels.len() == 1 || view.figure().arrangement == Arrangement::Stacked
        };
        let is_small_embed = self.is_compact && self.views.len() == 2 && self.views.iter().all(can_shrink);
        let is_pair = is_half(0) && is_half(1) || is_small_embed && (is_half(0) || is_half(1));
        self.lead.flag("data-pair", is_pair);
        for (index, view) in self.views.iter().enumerate() {
            view.node.flag("data-paired", is_pair && self.is_compact && index < 2);
            if index <= usize::from(is_pair) { &self.lead } else { &self.rest }.add(&view.node);
        }
    }

    pub fn refresh(&mut self, look: Look, at_once: bool) {
        self.look = look;
        // All measuring comes before all drawing, so that the page is laid out once.
        let frames: Vec<_> = self.views.iter().map(|view| view.measure(look)).collect();
        let (began, mut pause) = (now(), LULL_MS);
        for (view, frame) in self.views.iter_mut().zip(frames) {
            let Some((frame, in_view)) = frame else { continue };
            if at_once || in_view && now() - began < DRAWING_SECONDS {
                view.draw(frame);
            } else {
                view.reserve(frame);
                pause = if in_view { 0 } else { pause };
            }
        }
        self.backlog = Some(self.app.after(pause, |element| element.figures.catch_up()));
    }

    /// One figure a task, so that the page stays quick.
    fn catch_up(&mut self) {
        let look = self.look;
        if self.views.iter_mut().any(|view| view.catch_up(look))
            || self.views.iter_mut().any(FigureView::describe)
        {
            self.backlog = Some(self.app.after(0, |element| element.figures.catch_up()));
        }
    }
}
