//! A result's figures as SVG.

use homeolab_labs::host::Session;
use homeolab_plot::{AxisMemory, Scene, Style, Theme, pin_label};
use homeolab_schema::figure::{Figure, Shape};
use homeolab_schema::{Error, Link, Outcome};

/// Each figure that the link shows, with its SVG text. A pinned link is run for them.
pub fn svgs<'a>(
    link: &Link,
    outcome: &'a Outcome,
    width: Option<u16>,
    dark: bool,
) -> Result<Vec<(&'a Figure, String)>, Error> {
    let pinned = link.pinned().filter(|_| link.sweep.is_none());
    let pinned = pinned.map(|pinned| Session::default().start(&pinned)?.finish(|_| {})).transpose();
    let pinned = pinned.map_err(|fault| Error::new("pin", &fault.to_string()))?.unwrap_or_default();
    let draw = |figure: &Figure| {
        let width = width.unwrap_or(if figure.shape == Shape::Half { 480 } else { 976 });
        let style = Style {
            pinned: pinned.view.figures.iter().find(|pinned| pinned.name == figure.name),
            pin_label: &pin_label(&outcome.link, &pinned.link),
            run: &outcome.view.figures,
            ..Style::new(if dark { Theme::Dark } else { Theme::Light }, width.into())
        };
        Scene::new(figure, &style, &mut AxisMemory::default()).svg(&figure.title, &outcome.link)
    };
    let shown = outcome.view.figures.iter().filter(|figure| link.display.shows(&figure.name));
    Ok(shown.map(|figure| (figure, draw(figure))).collect())
}
