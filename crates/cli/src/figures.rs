//! A result's figures as SVG.

use homeolab_labs::host::Session;
use homeolab_plot::{AxisMemory, PictureSize, Scene, Style, Theme};
use homeolab_schema::figure::{Figure, Shape};
use homeolab_schema::{Error, Link, Outcome};

/// Each figure that the link shows, with its SVG text. A pinned link is run for them.
pub fn svgs<'a>(
    link: &Link,
    outcome: &'a Outcome,
    size: PictureSize,
    dark: bool,
) -> Result<Vec<(&'a Figure, String)>, Error> {
    let pinned = link.pinned().filter(|_| link.sweep.is_none());
    let pin_label = pinned.as_ref().map(|pinned| link.pin_label(pinned)).unwrap_or_default();
    let pinned = pinned.map(|pinned| Session::default().start(&pinned)?.finish(|_| {})).transpose();
    let pinned = pinned.map_err(|fault| Error::new("pin", &fault.to_string()))?.unwrap_or_default();
    let draw = |figure: &Figure| {
        let (adjustments, width) =
            (&link.display.adjustments, if figure.shape == Shape::Half { 480.0 } else { 976.0 });
        let twin = pinned
            .view
            .figures
            .iter()
            .find(|twin| twin.name == figure.name)
            .map(|twin| adjustments.apply(twin));
        let style = Style {
            pinned: twin.as_deref(),
            pin_label: &pin_label,
            run: &outcome.view.figures,
            ..Style::new(if dark { Theme::Dark } else { Theme::Light }, width)
        };
        Scene::new(&adjustments.apply(figure), &size.apply(style), &mut AxisMemory::default())
            .svg(&figure.title, &outcome.link)
    };
    let shown = outcome.view.figures.iter().filter(|figure| link.display.shows(&figure.name));
    Ok(shown.map(|figure| (figure, draw(figure))).collect())
}
