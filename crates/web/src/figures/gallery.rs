//! Keeps the figures of an element. Those in view are drawn at once, and the rest when there is time.

use super::clock::Clock;
use super::input::{Input, Line};
use super::request::Request;
use super::surface::Look;
use super::view::{Common, FigureView};
use crate::dom::{Node, window};
use crate::timer::{Timer, now};
use homeolab_plot::{AxisMemory, Theme, played_span};
use homeolab_schema::Outcome;
use homeolab_schema::figure::{Adjustments, Shape};
use std::cell::RefCell;
use std::rc::{Rc, Weak};

/// Figures out of view wait until results have stopped coming for this long.
const LULL_MS: i32 = 120;
/// After drawing for a whole frame, the other figures in view get a task each.
const DRAWING_SECONDS: f64 = 0.017;

/// A figure's node, for the element to put somewhere.
#[derive(Clone, PartialEq)]
pub struct Placed {
    pub name: String,
    pub node: Node,
    pub shape: Shape,
}

struct Gallery {
    this: Weak<RefCell<Gallery>>,
    send: Rc<dyn Fn(Request)>,
    views: Vec<FigureView>,
    common: Common,
    /// Whether Play starts by itself and repeats, until the reader takes over.
    autoplay: bool,
    /// The figure in which Enter has opened another run, whose first figure is to get the focus.
    left_by_key: Option<Node>,
    backlog: Option<Timer>,
    next_frame: Option<Timer>,
}

/// Acts on a gallery that is still there, and then sends its requests.
fn visit(gallery: &Weak<RefCell<Gallery>>, action: impl FnOnce(&mut Gallery)) {
    let Some(gallery) = gallery.upgrade() else { return };
    // Removing a node that has the focus fires `blur` in the middle of another action.
    let Ok(mut borrowed) = gallery.try_borrow_mut() else { return };
    action(&mut borrowed);
    let (requests, send) = (std::mem::take(&mut borrowed.common.requests), borrowed.send.clone());
    drop(borrowed);
    requests.into_iter().for_each(&*send);
}

fn prefers_reduced_motion() -> bool {
    window()
        .match_media("(prefers-reduced-motion: reduce)")
        .ok()
        .flatten()
        .is_some_and(|query| query.matches())
}

pub struct Figures(Rc<RefCell<Gallery>>);

impl Figures {
    pub fn new(send: impl Fn(Request) + 'static) -> Self {
        let look = Look { theme: Theme::Light, hide_spoilers: false };
        Self(Rc::new_cyclic(|this| {
            RefCell::new(Gallery {
                this: this.clone(),
                send: Rc::new(send),
                views: Vec::new(),
                common: Common {
                    look,
                    clock: Clock::default(),
                    pinned: None,
                    pin_label: String::new(),
                    adjustments: Adjustments::default(),
                    offered: None,
                    requests: Vec::new(),
                },
                autoplay: false,
                left_by_key: None,
                backlog: None,
                next_frame: None,
            })
        }))
    }

    pub fn clear(&self) {
        let mut gallery = self.0.borrow_mut();
        gallery.views.drain(..).for_each(|view| view.node.remove());
        gallery.common.clock = Clock::default();
    }

    /// Lets the axes fit the next data afresh.
    pub fn forget_axes(&self) {
        self.0.borrow_mut().views.iter_mut().for_each(|view| view.memory = AxisMemory::default());
    }

    /// Lets Play start by itself and repeat, unless the reader prefers reduced motion.
    pub fn autoplay(&self, on: bool) {
        self.0.borrow_mut().autoplay = on;
    }

    /// Names the parameters that have a control, to which parts of a diagram lead. `None` stands for all.
    pub fn offer(&self, controls: Option<Vec<String>>) {
        self.0.borrow_mut().common.offered = controls;
    }

    /// Says how the figures that are shown next are to be drawn.
    pub fn adjust(&self, adjustments: &Adjustments, pin_label: String) {
        let gallery = &mut *self.0.borrow_mut();
        if gallery.common.adjustments != *adjustments {
            gallery.common.adjustments = adjustments.clone();
            gallery.views.iter_mut().for_each(|view| view.memory = AxisMemory::default());
        }
        gallery.common.pin_label = pin_label;
    }

    /// Keeps a node for each of `names`, in their order, and draws nothing yet.
    /// A figure that a preview lacks keeps its place until the run has `finished`.
    pub fn show(
        &self,
        outcome: &Rc<Outcome>,
        pinned: Option<&Rc<Outcome>>,
        names: &[&str],
        finished: bool,
    ) -> Vec<Placed> {
        let gallery = &mut *self.0.borrow_mut();
        let (figures, count) = (&outcome.view.figures, gallery.views.len());
        let order: Vec<usize> =
            names.iter().filter_map(|name| figures.iter().position(|figure| figure.name == *name)).collect();
        for &index in &order {
            let name = &figures[index].name;
            match gallery.views.iter_mut().find(|view| view.figure().name == *name) {
                Some(view) => view.update(outcome, index, &gallery.common),
                None => gallery.views.push(FigureView::new(
                    gallery.line_to(name),
                    outcome,
                    index,
                    &gallery.common,
                )),
            }
        }
        let rank =
            |view: &FigureView| order.iter().position(|&index| figures[index].name == view.figure().name);
        if finished || count != gallery.views.len() {
            gallery.views.extract_if(.., |view| rank(view).is_none()).for_each(|view| view.node.remove());
            gallery.views.sort_by_key(rank);
        }
        gallery.common.pinned = pinned.cloned();
        let span = played_span(figures);
        if finished || span.is_some() {
            gallery.common.clock.span = span;
        }
        let place = |view: &FigureView| {
            view.node.flag("data-outdated", rank(view).is_none());
            Placed { name: view.figure().name.clone(), node: view.node.clone(), shape: view.figure().shape }
        };
        gallery.views.iter().map(place).collect()
    }

    /// Draws whatever is new, or no longer fits its size, pixel ratio or theme.
    pub fn refresh(&self, look: Look, at_once: bool) {
        self.0.borrow_mut().refresh(look, at_once);
    }
}

impl Gallery {
    fn line_to(&self, name: &str) -> Line {
        let (this, name) = (self.this.clone(), name.to_owned());
        Line(Rc::new(move |input| visit(&this, |gallery| gallery.take(&name, input))))
    }

    fn later(&self, action: fn(&mut Self)) -> impl FnOnce() + use<> {
        let this = self.this.clone();
        move || visit(&this, action)
    }

    fn take(&mut self, name: &str, input: Input) {
        let Some(view) = self.views.iter_mut().find(|view| view.figure().name == name) else { return };
        match &input {
            Input::Key(event) if event.key() == "Enter" => self.left_by_key = Some(view.node.clone()),
            Input::Leave => self.left_by_key = None,
            Input::TogglePlay | Input::Scrub => {
                (self.autoplay, self.common.clock.is_calm) = (false, prefers_reduced_motion());
            }
            _ => {}
        }
        let state = |clock: Clock| (clock.time, clock.is_playing());
        let before = state(self.common.clock);
        view.take(input, &mut self.common);
        if state(self.common.clock) != before {
            self.show_time();
        }
    }

    fn show_time(&mut self) {
        self.views.iter_mut().for_each(|view| view.show_time(&self.common));
        self.keep_playing();
    }

    fn keep_playing(&mut self) {
        self.next_frame =
            self.common.clock.is_playing().then(|| Timer::next_frame(self.later(Self::play_frame)));
    }

    fn play_frame(&mut self) {
        let before = self.common.clock.time;
        self.common.clock.advance(now(), self.autoplay);
        let clock = self.common.clock;
        if !clock.is_playing()
            || clock.time != before && self.views.iter().any(|view| view.surface.is_in_view())
        {
            self.show_time();
        } else {
            self.keep_playing();
        }
    }

    fn refresh(&mut self, look: Look, at_once: bool) {
        self.common.look = look;
        if self.autoplay && !self.common.clock.is_playing() && !prefers_reduced_motion() {
            self.common.clock.play(now());
            self.keep_playing();
        }
        // All measuring comes before all drawing, so that the page is laid out once.
        let measure = |view: &FigureView| Some((view.measure(look)?, view.surface.is_in_view()));
        let frames: Vec<_> = self.views.iter().map(measure).collect();
        let (began, mut pause) = (now(), LULL_MS);
        for (view, frame) in self.views.iter_mut().zip(frames) {
            let Some((frame, in_view)) = frame else { continue };
            if at_once || in_view && now() - began < DRAWING_SECONDS {
                view.draw(frame, &self.common);
            } else {
                view.reserve(frame);
                pause = if in_view { 0 } else { pause };
            }
        }
        self.hand_on_focus();
        self.backlog = Some(Timer::after(pause, self.later(Self::catch_up)));
    }

    fn hand_on_focus(&mut self) {
        if self.left_by_key.as_ref().is_some_and(|node| !node.is_connected())
            && let Some(view) = self.views.iter().find(|view| view.surface.plot.offset_width() > 0)
        {
            self.left_by_key = None;
            view.surface.canvas.focus().ok();
        }
    }

    /// One figure a task, so that the page stays quick.
    fn catch_up(&mut self) {
        let Self { views, common, .. } = self;
        if views
            .iter_mut()
            .any(|view| view.measure(common.look).map(|frame| view.draw(frame, common)).is_some())
            || views.iter_mut().any(|view| view.describe(common.look.hide_spoilers))
        {
            self.backlog = Some(Timer::after(0, self.later(Self::catch_up)));
        }
    }
}
