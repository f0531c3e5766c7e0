//! One `<homeo-lab>`: its state, and how links get into it.

mod app;
mod arrangement;
mod display;
mod edit;
mod flow;
mod layout;

pub use app::{App, Owner};

use crate::challenge::ChallengePanel;
use crate::controls::Controls;
use crate::dom::Node;
use crate::figures::Figures;
use crate::host::catalogue;
use crate::live::Live;
use crate::results::Results;
use crate::run::Run;
use crate::share::Share;
use crate::sweep::SweepPanel;
use crate::timer::Timer;
use crate::toolbar::Toolbar;
use crate::{inbox, pool};
use app::Published;
use homeolab_schema::link::Keys;
use homeolab_schema::{Error, Kind, Link, Outcome};
use layout::Layout;
use std::cell::RefCell;
use std::rc::Rc;
use web_sys::ShadowRoot;

/// The parts that are built anew for each lab, or each choice of controls.
pub struct Panels {
    pub controls: Controls,
    pub toolbar: Toolbar,
    pub results: Results,
    pub challenge: ChallengePanel,
    pub sweep: SweepPanel,
}

pub struct Element {
    pub app: App,
    pub host: Node,
    pub layout: Layout,
    pub figures: Figures,
    pub panels: Option<Panels>,
    /// What the controls show. The run for it may still be under way.
    pub link: Option<Link>,
    /// The last finished run.
    pub outcome: Option<Rc<Outcome>>,
    pub live: Option<Live>,
    pub share: Option<Share>,
    /// Reading a file, or joining it with the link.
    pub attaching: Option<Run>,
    /// The sweep whose cell was opened.
    pub left_sweep: Option<Link>,
    /// How long the last single run took.
    pub seconds_a_run: f64,
    pub seat: usize,
    pub visible: bool,
    /// What Reset goes back to.
    home: Option<Link>,
    flow: flow::Flow,
    gesture: edit::Gesture,
    shown: display::Shown,
    announcement: Option<Timer>,
    published: Rc<RefCell<Published>>,
}

impl Element {
    pub fn mount(host: Node, root: &ShadowRoot, resume: Option<String>) -> Owner {
        let owner = Owner::new(|app| {
            let layout = Layout::new(&app, root);
            inbox::listen(&app, &layout.root, &host);
            let line = app.clone();
            let figures = Figures::new(move |request| line.send(|element| element.answer(request)));
            figures.autoplay(host.has_attribute("autoplay"));
            Self {
                figures,
                visible: host.has_attribute("page"),
                app,
                host,
                layout,
                panels: None,
                link: None,
                outcome: None,
                live: None,
                share: None,
                attaching: None,
                left_sweep: None,
                seconds_a_run: 1.0,
                seat: pool::next_seat(),
                home: None,
                flow: flow::Flow::default(),
                gesture: edit::Gesture::default(),
                shown: display::Shown::default(),
                announcement: None,
                published: Rc::default(),
            }
        });
        owner.app().send(move |element| element.open(resume));
        owner
    }

    /// The site's own page goes on after bad input, where an embedded figure stops.
    pub fn is_page(&self) -> bool {
        self.host.has_attribute("page")
    }

    pub fn attribute_changed(&mut self, name: &str) {
        match name {
            "link" => self.open(None),
            "theme" => self.refresh(true),
            _ => self.rebuild(),
        }
    }

    /// Opens the `link` attribute, or takes up `resume` where the reader left it.
    fn open(&mut self, resume: Option<String>) {
        self.halt();
        (self.live, self.attaching, self.left_sweep) = (None, None, None);
        let text = self.host.get_attribute("link").unwrap_or_default();
        let (home, mut faults) = match Link::parse_leniently(&text, catalogue()) {
            Ok(read) => read,
            Err(fault) => match catalogue().labs().next().filter(|_| self.is_page()) {
                Some(first) => {
                    let is_blank = Keys::parse(&text, |_| false).is_empty();
                    (Link::defaults(first), if is_blank { Vec::new() } else { vec![fault] })
                }
                None => {
                    (self.link, self.panels) = (None, None);
                    self.layout.set_stage("refused");
                    return self.fail(&fault);
                }
            },
        };
        let link =
            resume.and_then(|text| Link::parse(&text, catalogue()).ok()).unwrap_or_else(|| home.clone());
        self.home = Some(home);
        self.figures.forget_axes();
        self.adopt(link);
        faults.extend(self.displayed().into_iter().flat_map(|(_, faults)| faults));
        self.layout.show_faults(&faults);
        let is_file = |fault: &Error| {
            self.link
                .iter()
                .flat_map(|link| link.lab.param(fault.key()))
                .any(|param| param.kind == Kind::File)
        };
        if let Some(fault) = faults.iter().find(|fault| !self.is_page() || is_file(fault)) {
            return self.fail(fault);
        }
        self.flow.excused = self.is_page().then_some(faults);
        self.publish_link(0, true);
        self.request();
    }

    /// The link with the `controls` and `show` attributes, which come before its own keys.
    fn displayed(&self) -> Option<(Link, Vec<Error>)> {
        let mut link = self.link.clone()?;
        let given =
            ["controls", "show"].into_iter().filter_map(|key| Some((key, self.host.get_attribute(key)?)));
        let faults = given.filter_map(|(key, text)| link.set(key, &text).err()).collect();
        Some((link, faults))
    }

    /// The link as the reader sees it.
    pub fn displayed_link(&self) -> Option<Link> {
        self.displayed().map(|(link, _)| link)
    }
}
