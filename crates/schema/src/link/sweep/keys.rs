//! Reads and writes the sweep keys of a link.

use super::axis::{find_param, parse_count};
use super::{Contours, MOST_REPEATS, MOST_RUNS, Overlay, Span, Sweep};
use crate::link::{Keys, number};
use crate::{Catalogue, Error, Kind, LabSpec, Param, ResultKind, human};
use std::sync::Arc;

const MOST_OVERLAID: usize = 8;
const MOST_LEVELS: usize = 12;

/// The row of the result that `given` names. With `numeric`, words do not count.
fn find_result(key: &str, given: &str, lab: &LabSpec, numeric: bool) -> Result<usize, Error> {
    let name = number::lower_case(number::trim(given));
    let fit = |kind| kind != ResultKind::Text && (!numeric || kind != ResultKind::Word);
    lab.results.iter().position(|result| result.name == name && fit(result.kind)).ok_or_else(|| {
        let names: Vec<_> =
            lab.results.iter().filter(|result| fit(result.kind)).map(|result| result.name.as_ref()).collect();
        let what = format!("{}result of {}", if numeric { "numeric " } else { "" }, lab.name);
        Error::unknown(key, &name, &what, &names)
    })
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(number::trim).filter(|item| !item.is_empty())
}

fn parse_measures(text: &str, lab: &LabSpec) -> Result<Vec<usize>, Error> {
    let mut rows = Vec::new();
    for name in items(text) {
        let row = find_result("measure", name, lab, false)?;
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    if rows.is_empty() {
        let names: Vec<_> = lab.results.iter().map(|result| result.name.as_ref()).collect();
        return Err(Error::new(
            "measure",
            &format!("a sweep needs a result to measure; allowed: {}", names.join(", ")),
        ));
    }
    Ok(rows)
}

impl Overlay {
    pub fn suits(param: &Param) -> bool {
        Span::suits(param) || matches!(param.kind, Kind::Choice | Kind::Switch)
    }

    fn parse(text: &str, lab: &LabSpec) -> Result<Self, Error> {
        let (name, list) = text.split_once(':').unwrap_or((text, ""));
        let row = find_param("overlay", name, lab, ("number, choice or switch", Self::suits))?;
        let param = &lab.params[row];
        if lab.shaped_by.contains(&param.name) {
            let problem =
                format!("each {} has parameters of its own; allowed: any other parameter", param.name);
            return Err(Error::new("overlay", &problem));
        }
        let mut overlay = Self { row, values: Vec::new(), words: Vec::new(), name: param.name.clone() };
        for item in items(list).take(MOST_OVERLAID + 1) {
            let value = param.parse(item).map_err(|fault| Error::new("overlay", &fault.to_string()))?;
            if !overlay.values.contains(&value) {
                overlay.words.push(param.write(&value));
                overlay.values.push(value);
            }
        }
        if overlay.values.is_empty() || items(list).count() > MOST_OVERLAID {
            let allowed = format!("{}:VALUE,VALUE,… with 1 to {MOST_OVERLAID} values", param.name);
            return Err(Error::new(
                "overlay",
                &format!("{} values are listed; allowed: {allowed}", items(list).count()),
            ));
        }
        Ok(overlay)
    }
}

impl Contours {
    fn parse(text: &str, own: &Arc<LabSpec>, catalogue: &Catalogue) -> Result<Self, Error> {
        let refuse = |cause: &str| {
            let allowed = format!("LAB:RESULT:LEVEL,LEVEL,… with 1 to {MOST_LEVELS} levels");
            Error::new("contours", &format!("{cause}; allowed: {allowed}"))
        };
        let [lab, result, list] = text.split(':').collect::<Vec<_>>()[..] else {
            return Err(refuse(&format!("{} does not have three parts", Error::quote(text))));
        };
        let lab = catalogue.lab(Some(lab)).map_err(|fault| Error::new("contours", &fault.to_string()))?;
        // A shaped lab has rows that the catalogue does not list.
        let lab = if lab.name == own.name { own } else { lab };
        let result = find_result("contours", result, lab, true)?;
        let mut levels = Vec::new();
        if !(1..=MOST_LEVELS).contains(&items(list).count()) {
            return Err(refuse(&format!("{} levels are listed", items(list).count())));
        }
        for item in items(list) {
            let is_time = lab.results[result].unit == "s";
            let level = if is_time { number::parse_time(item, "s") } else { number::parse_number(item) };
            let level =
                level.map_err(|fault| refuse(&format!("{} {}", Error::quote(item), fault.cause())))?;
            if !levels.contains(&level) {
                levels.push(level);
            }
        }
        Ok(Self { lab: Arc::clone(lab), result, levels })
    }

    /// The other lab must be able to follow the map.
    fn check(&self, sweep: &Sweep) -> Result<(), Error> {
        if sweep.y.is_none() || sweep.against.is_some() {
            return Err(Error::new(
                "contours",
                "these are drawn on a map; allowed: with sweep_y and without against",
            ));
        }
        let follows = |own: &Param| {
            self.lab.param(&own.name).is_some_and(|other| Span::suits(other) && other.unit == own.unit)
        };
        match sweep.spans().find(|span| !follows(&span.param)) {
            Some(span) => {
                let (lab, name) = (&self.lab.name, &span.param.name);
                Err(Error::new(
                    "contours",
                    &format!("{lab} has no parameter {name}; allowed: a lab that has both axes"),
                ))
            }
            None => Ok(()),
        }
    }
}

impl PartialEq for Sweep {
    fn eq(&self, other: &Self) -> bool {
        let (mut own, mut others) = (Keys::default(), Keys::default());
        self.write(&mut own);
        other.write(&mut others);
        self.lab.name == other.lab.name && own == others
    }
}

impl Sweep {
    pub const KEYS: &[&str] = &["sweep_x", "sweep_y", "measure", "repeats", "overlay", "against", "contours"];

    /// Removes all of [`Sweep::KEYS`] from `keys`, also when it refuses them.
    ///
    /// `none` undoes a key that a preset has set, and `sweep_x=none` the whole sweep.
    pub fn take_from(
        keys: &mut Keys,
        lab: &Arc<LabSpec>,
        catalogue: &Catalogue,
    ) -> Result<Option<Self>, Error> {
        let is_none = |text: &str| number::trim(text).eq_ignore_ascii_case("none");
        let (undone, mut own) = (keys.get("sweep_x").is_some_and(is_none), Keys::default());
        for key in Self::KEYS {
            if let Some(text) = keys.take(key).filter(|text| !undone && !is_none(text)) {
                own.set(key, &text);
            }
        }
        let Some(x) = own.get("sweep_x") else {
            return own.iter().next().map_or(Ok(None), |(key, _)| {
                let problem = "this belongs to a sweep, but sweep_x is missing; allowed: with sweep_x=NAME:FROM:TO:COUNT";
                Err(Error::new(key, problem))
            });
        };
        let (x, y) = (
            Span::parse("sweep_x", x, lab)?,
            own.get("sweep_y").map(|y| Span::parse("sweep_y", y, lab)).transpose()?,
        );
        let measures = parse_measures(own.get("measure").unwrap_or_default(), lab)?;
        let sweep = Self {
            x,
            y,
            figures: measures.iter().map(|&row| format!("sweep_{}", lab.results[row].name)).collect(),
            measures,
            repeats: own
                .get("repeats")
                .map_or(Ok(1), |text| parse_count("repeats", "", text, 1, MOST_REPEATS))?,
            overlay: own.get("overlay").map(|text| Overlay::parse(text, lab)).transpose()?,
            against: own.get("against").map(|text| find_result("against", text, lab, true)).transpose()?,
            contours: own.get("contours").map(|text| Contours::parse(text, lab, catalogue)).transpose()?,
            lab: Arc::clone(lab),
        };
        sweep.check_axes()?;
        sweep.check_measures()?;
        sweep.contours.iter().try_for_each(|contours| contours.check(&sweep))?;
        Ok(Some(sweep))
    }

    fn check_axes(&self) -> Result<(), Error> {
        let taken =
            |key, name| Error::new(key, &format!("{name} is an axis already; allowed: another parameter"));
        if self.y.as_ref().is_some_and(|y| y.row == self.x.row) {
            return Err(taken("sweep_y", &self.x.param.name));
        }
        if let Some(overlay) = &self.overlay
            && self.spans().any(|span| span.row == overlay.row)
        {
            return Err(taken("overlay", &overlay.name));
        }
        if self.repeats > 1 && self.lab.param("seed").is_none() {
            let problem = format!(
                "{} draws no random numbers, so its runs would all be equal; allowed: 1",
                self.lab.name
            );
            return Err(Error::new("repeats", &problem));
        }
        let runs = self.run_count();
        if runs > MOST_RUNS as u64 {
            let (runs, most) = (human::number(runs as f64), human::count(MOST_RUNS));
            let key = if self.repeats > 1 { "repeats" } else { "overlay" };
            return Err(Error::new(
                key,
                &format!("with sweep_x and sweep_y this makes {runs} runs; allowed: up to {most} runs"),
            ));
        }
        Ok(())
    }

    fn check_measures(&self) -> Result<(), Error> {
        let results = || self.reported().into_iter().map(|row| &self.lab.results[row]);
        if self.against.is_some()
            && let Some(word) = results().find(|result| result.kind == ResultKind::Word)
        {
            return Err(Error::new(
                "against",
                &format!("the measure {} is a word; allowed: with numeric measures", word.name),
            ));
        }
        let is_spread = |name: &str| results().any(|result| name.strip_suffix("_sd") == Some(&result.name));
        match results().find(|result| self.repeats > 1 && is_spread(&result.name)) {
            Some(result) => {
                let problem = format!(
                    "with repeats, {} also names the spread of another measure; allowed: one of the two",
                    result.name
                );
                Err(Error::new("measure", &problem))
            }
            None => Ok(()),
        }
    }

    pub fn write(&self, keys: &mut Keys) {
        let name = |row: &usize| self.lab.results[*row].name.as_ref();
        keys.set("sweep_x", &self.x.write());
        if let Some(y) = &self.y {
            keys.set("sweep_y", &y.write());
        }
        keys.set("measure", &self.measures.iter().map(name).collect::<Vec<_>>().join(","));
        if self.repeats > 1 {
            keys.set("repeats", &self.repeats.to_string());
        }
        if let Some(overlay) = &self.overlay {
            keys.set("overlay", &format!("{}:{}", overlay.name, overlay.words.join(",")));
        }
        if let Some(row) = &self.against {
            keys.set("against", name(row));
        }
        if let Some(Contours { lab, result, levels }) = &self.contours {
            let levels: Vec<_> = levels.iter().map(|level| number::write_number(*level)).collect();
            keys.set("contours", &format!("{}:{}:{}", lab.name, lab.results[*result].name, levels.join(",")));
        }
    }
}
