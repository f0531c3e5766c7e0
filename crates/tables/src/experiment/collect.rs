//! From the rows of a sheet to its series. Warnings name what is left out or pooled.

use super::places::{Places, skips_summary};
use super::roles::Roles;
use super::sheet::Sheet;
use super::titles::{self, Title};
use super::vocabulary::{UNITS, called, is_counter, labels_summary};
use super::{Design, Experiment, ExperimentKeys, Quantity, Recorded};
use crate::fault::Fault;
use crate::names::{self, has_word, is_auto};
use crate::units::{hertz, quantity};
use crate::{counted, is_total, some_of};
use std::collections::HashMap;

/// The share of the span by which rounding may part two equal x.
const ROUNDING: f64 = 1e-7;
/// A column with more different values holds names or remarks, and no groups.
pub const MOST_LEVELS: usize = 12;

struct Draft {
    series: Recorded,
    /// Those that it was read from, gaps included.
    rows: Vec<usize>,
    /// The earliest x of those rows.
    start: f64,
}

struct Collector<'a> {
    sheet: &'a Sheet<'a>,
    roles: &'a Roles,
    keys: &'a ExperimentKeys,
    /// Those that `where` keeps.
    rows: Vec<usize>,
}

pub fn series(sheet: &Sheet, roles: &Roles, keys: &ExperimentKeys) -> Result<Experiment, Fault> {
    roles.fault.clone().map_or(Ok(()), Err)?;
    let mut rows = roles.filter.rows(sheet);
    if rows.is_empty() {
        return Err(Fault::of_key(
            "where",
            "no row has all these values; allowed: values that occur together".into(),
        ));
    } else if keys.design == Design::Events && !roles.has_role(0) {
        rows.retain(|&row| !skips_summary(sheet, row, 0));
    }
    let collector = Collector { sheet, roles, keys, rows };
    let values = collector.without_total()?;
    let places = roles.x.map(|x| Places::read(sheet, x, keys)).transpose()?;
    let mut drafts = collector.drafts(&values, places.as_ref())?;
    if keys.design == Design::TimeCourses {
        join_phases(&mut drafts);
    }
    if places.as_ref().is_some_and(|places| places.are_stamps) {
        collector.count_from_first(&mut drafts);
    }
    if keys.design != Design::Events {
        collector.average_repeats(&mut drafts)?;
    }
    collector.warn_of_unused(&values);

    let series: Vec<_> = drafts.into_iter().map(|draft| draft.series).collect();
    let noun = |column: Option<usize>, words, name: fn(&Recorded) -> &str| {
        let of_column = column.and_then(|column| called(&sheet.names[column], words));
        of_column.or_else(|| titles::shared_word(series.iter().map(name), words))
    };
    let words = [keys.design.series_words(), UNITS].concat();
    let series_noun =
        noun(roles.series.or(roles.unit.filter(|_| values.len() == 1)), &words, |series| &series.name);
    let of_tier = sheet.tiers.iter().find_map(|tier| called(&tier.title, UNITS));
    let unit_noun = noun(roles.unit, UNITS, |series| &series.unit).or(of_tier);
    let unit_of = |column: usize| match quantity(&sheet.names[column]).1 {
        unit if keys.design == Design::FiCurves && hertz(&unit).is_some() => "Hz".into(),
        unit => unit,
    };
    let (name, unit) = (quantity(&sheet.names[values[0]]).0, unit_of(values[0]));
    let is_shared = values.iter().all(|&column| unit_of(column) == unit);
    let are_wells =
        keys.design == Design::TimeCourses && series.iter().all(|series| titles::is_well(&series.name));
    let is_measure = values.len() == 1 && name != "Value";
    Ok(Experiment {
        x: places.map(|places| places.quantity).unwrap_or_default(),
        value: Quantity {
            name: if is_measure { name } else { String::new() },
            unit: if is_shared { unit } else { String::new() },
        },
        series_noun: series_noun
            .or(are_wells.then_some("well"))
            .filter(|&noun| noun != "series")
            .unwrap_or("")
            .into(),
        unit_noun: unit_noun.unwrap_or("").into(),
        series,
    })
}

impl Collector<'_> {
    fn warn(&self, sentence: String) {
        self.sheet.grid.warn(sentence);
    }

    /// The columns of values, less a last one that is the sum or the mean of the others.
    fn without_total(&self) -> Result<Vec<usize>, Fault> {
        let mut values = self.roles.values.clone();
        if is_auto(&self.keys.values) && values.len() > 2 {
            let whole = |&row: &usize| {
                values
                    .iter()
                    .map(|&column| self.sheet.number(row, column))
                    .collect::<Result<Option<Vec<_>>, _>>()
            };
            let lines: Vec<_> =
                self.rows.iter().map(whole).filter_map(Result::transpose).collect::<Result<_, _>>()?;
            if let Some(last) = values.pop_if(|_| is_total(&lines)) {
                self.warn(format!(
                    "The column {} is the sum or the mean of the others, and was left out.",
                    self.sheet.quoted(last)
                ));
            }
        }
        Ok(values)
    }

    /// What the header says of each column of values.
    fn titles(&self, values: &[usize]) -> Vec<Title> {
        let (sheet, finds_groups) = (self.sheet, self.keys.groups != "none");
        let names: Vec<_> = values.iter().map(|&column| sheet.title(column)).collect();
        let is_varied = |cells: &[String]| values.iter().any(|&column| cells[column] != cells[values[0]]);
        let tiers: Vec<_> = sheet.tiers.iter().filter(|tier| is_varied(&tier.cells)).collect();
        if tiers.is_empty() {
            return titles::read(&names.iter().map(String::as_str).collect::<Vec<_>>(), finds_groups);
        }
        let title = |(name, &column): (String, &usize)| {
            let (mut groups, mut unit) = (Vec::new(), String::new());
            for tier in &tiers {
                let are_units = called(&tier.title, UNITS).is_some()
                    || values.iter().all(|&column| titles::unit_word(&tier.cells[column]).is_some());
                if are_units && unit.is_empty() {
                    unit.clone_from(&tier.cells[column]);
                } else if !are_units && finds_groups {
                    groups.push(&tier.cells[column][..]);
                }
            }
            Title { group: groups.join(" "), unit, replicate: name.clone(), name }
        };
        names.into_iter().zip(values).map(title).collect()
    }

    fn drafts(&self, values: &[usize], places: Option<&Places>) -> Result<Vec<Draft>, Fault> {
        let (sheet, roles) = (self.sheet, self.roles);
        let named_by = roles.series.or(roles.unit.filter(|_| values.len() == 1));
        let needed: Vec<_> = roles
            .groups
            .iter()
            .chain(&roles.unit)
            .chain(&roles.series)
            .map(|&column| sheet.labels(column))
            .collect();
        let labels: Vec<_> =
            needed.iter().copied().chain(roles.nests.iter().map(|&column| sheet.labels(column))).collect();
        let (mut drafts, mut gaps, mut nameless) = (Vec::<Draft>::new(), Vec::new(), 0);
        for (&column, title) in values.iter().zip(self.titles(values)) {
            // Blocks that stand side by side each have their own column of x.
            let is_own_x =
                |other: &usize| roles.x.is_some_and(|x| *other > x && sheet.names[*other] == sheet.names[x]);
            let own =
                (0..column).rev().find(is_own_x).map(|x| Places::read(sheet, x, self.keys)).transpose()?;
            let scale =
                hertz(&quantity(&sheet.names[column]).1).filter(|_| self.keys.design == Design::FiCurves);
            let (mut known, mut key, mut place) = (HashMap::new(), Vec::new(), usize::MAX);
            for &row in &self.rows {
                let x = own.as_ref().or(places).map_or(Some(0.0), |places| places.each[row]);
                if x.is_none() && sheet.number(row, column).ok().flatten().is_none() {
                    continue;
                } else if needed.iter().any(|labels| labels.places[row] == 0) {
                    nameless += 1;
                    continue;
                }
                if place == usize::MAX
                    || !labels.iter().map(|labels| labels.places[row]).eq(key.iter().copied())
                {
                    key = labels.iter().map(|labels| labels.places[row]).collect();
                    place = *known.entry(key.clone()).or_insert(drafts.len());
                }
                if place == drafts.len() {
                    drafts.push(Draft {
                        series: self.begin(row, named_by, &title),
                        rows: Vec::new(),
                        start: f64::INFINITY,
                    });
                }
                let draft = &mut drafts[place];
                draft.rows.push(row);
                draft.start = x.map_or(draft.start, |x| x.min(draft.start));
                match x.zip(sheet.number(row, column)?) {
                    Some((x, value)) => draft.series.points.push((x, scale.unwrap_or(1.0) * value)),
                    // Columns of events have any length.
                    None => gaps.extend(places.map(|_| draft.series.name.clone())),
                }
            }
        }
        for labels in &needed {
            if let Some((other, usual)) = labels.respelt.first() {
                self.warn(format!(
                    "Names that differ only in case or a full stop were taken as one, such as {}.",
                    some_of([other, &labels.values[*usual]])
                ));
            }
        }
        if nameless > 0 {
            self.warn(format!(
                "Skipped {} without a group, a unit or the name of a series.",
                counted(nameless, "row")
            ));
        }
        if !gaps.is_empty() {
            let count = counted(gaps.len(), "gap");
            gaps.sort();
            gaps.dedup();
            self.warn(format!("Skipped {count}, in {}.", some_of(gaps)));
        }
        let summaries = some_of(
            drafts
                .extract_if(.., |draft| named_by.is_some() && labels_summary(&draft.series.name))
                .map(|draft| draft.series.name)
                .collect::<Vec<_>>(),
        );
        if !summaries.is_empty() {
            self.warn(format!("Left out {summaries}, as summaries are no series of their own."));
        }
        drafts.retain(|draft| !draft.series.points.is_empty());
        if drafts.is_empty() {
            return Err("every row has a gap; allowed: rows with all their names and numbers".into());
        }
        if named_by.is_some() && roles.groups.is_empty() && roles.unit.is_none() && is_auto(&self.keys.groups)
        {
            self.group_by_names(&mut drafts);
        }
        Ok(drafts)
    }

    /// The series that starts in `row`, without its points.
    fn begin(&self, row: usize, named_by: Option<usize>, title: &Title) -> Recorded {
        let label = |column: usize| self.sheet.labels(column).of(row).to_owned();
        let mut series =
            Recorded { unit: self.roles.unit.map(label).unwrap_or_default(), ..Recorded::default() };
        self.roles.groups.iter().for_each(|&column| series.add_factor(&label(column)));
        match named_by {
            Some(column) => (series.name, series.replicate) = (label(column), label(column)),
            None => title.apply(&mut series),
        }
        if self.keys.unit == "none" {
            series.unit.clear();
        }
        // Only what tells recordings apart may pair them.
        for &nest in self.roles.nests.iter().filter(|&&nest| called(&self.sheet.names[nest], UNITS).is_some())
        {
            series.replicate = format!("{} {}", label(nest), series.replicate);
        }
        series
    }

    /// Names in a column may be cells' dates or codes, so they give groups only if one is a group's known name.
    fn group_by_names(&self, drafts: &mut [Draft]) {
        const MOST_NAMES: usize = 1000;
        let names: Vec<_> = drafts.iter().take(MOST_NAMES).map(|draft| &draft.series.name[..]).collect();
        let titles = titles::read(&names, true);
        if titles.len() == drafts.len()
            && titles.iter().any(|title| has_word(&title.group, super::vocabulary::KNOWN_GROUPS))
        {
            titles.iter().zip(drafts).for_each(|(title, draft)| title.apply(&mut draft.series));
        }
    }

    /// Time stamps count from the first of their unit, or of their series if that began much later.
    fn count_from_first(&self, drafts: &mut [Draft]) {
        let mut firsts = HashMap::new();
        for draft in drafts.iter() {
            let first = firsts.entry(draft.series.unit.clone()).or_insert(draft.start);
            *first = first.min(draft.start);
        }
        let mut origins = Vec::new();
        for Draft { series, start, .. } in drafts {
            let (first, end) =
                (firsts[&series.unit], series.points.iter().map(|point| point.0).fold(*start, f64::max));
            let origin = if *start - first > 0.5 * (end - *start) { *start } else { first };
            series.points.iter_mut().for_each(|point| point.0 -= origin);
            origins.extend([origin, *start]);
        }
        if origins.iter().any(|&origin| origin != origins[0]) {
            self.warn(
                "The series begin at different time stamps. Check in the figure that their onsets line up."
                    .into(),
            );
        }
    }

    fn average_repeats(&self, drafts: &mut [Draft]) -> Result<(), Fault> {
        let (sheet, roles) = (self.sheet, self.roles);
        let repeating: Vec<&Draft> = drafts
            .iter_mut()
            .filter_map(|draft| average(&mut draft.series.points).then_some(&*draft))
            .collect();
        let (Some(first), Some(x)) = (repeating.first(), roles.x) else { return Ok(()) };
        let x = sheet.quoted(x);
        if roles.series.is_none() && (roles.unit.is_none() || roles.values.len() > 1) {
            let problem = format!(
                "a value of {x} occurs twice, so the rows may belong to several series; allowed: the column that names them, or a table in which each occurs once"
            );
            return Err(Fault::of_key("series_column", problem));
        }
        let parts_rows = |&column: &usize| {
            let (name, labels) = (&sheet.names[column], sheet.labels(column));
            let is_repeat = is_counter(name) || called(name, self.keys.design.series_words()).is_some();
            let is_split = first.rows.iter().any(|&row| labels.places[row] != labels.places[first.rows[0]]);
            !is_repeat && is_split && labels.filled().len() <= MOST_LEVELS && !labels.places.contains(&0)
        };
        if let Some(column) = self.unused_labels().find(parts_rows).filter(|_| is_auto(&self.keys.groups)) {
            let problem = format!(
                "a series has several values at one {x}, which differ in {}; allowed: that column, to compare them, or none, to average them",
                sheet.quoted(column)
            );
            return Err(Fault::of_key(self.keys.design.group_key(), problem));
        }
        self.warn(format!(
            "Values at the same {x} were averaged in {}.",
            some_of(repeating.iter().map(|draft| &draft.series.name))
        ));
        Ok(())
    }

    fn unused_labels(&self) -> impl Iterator<Item = usize> {
        let is_unused = |&column: &usize| {
            !self.roles.has_role(column) && !self.sheet.is_numeric(column) && !self.sheet.is_empty(column)
        };
        self.sheet.columns().filter(is_unused)
    }

    /// In a wide table any unused column might be a series. In a tidy one, a column of text might tell groups apart.
    fn warn_of_unused(&self, values: &[usize]) {
        let (sheet, roles) = (self.sheet, self.roles);
        let warn = |columns: Vec<usize>, sentence: &dyn Fn(String) -> String| {
            if !columns.is_empty() {
                self.warn(sentence(names::titles(&sheet.names, &columns)));
            }
        };
        warn(roles.summaries.clone(), &|names| {
            format!("Left out {names}, as summaries are no series of their own.")
        });
        if roles.series.is_none() && roles.unit.is_none() && (values.len() > 1 || roles.groups.is_empty()) {
            let is_x = |column: usize| {
                roles.x.is_some_and(|x| sheet.names[x] == sheet.names[column])
                    || called(&sheet.names[column], &["date"]).is_some()
            };
            let is_unused = |&column: &usize| {
                let is_known = roles.has_role(column)
                    || roles.summaries.contains(&column)
                    || roles.filter.has(column)
                    || is_x(column);
                !is_known && !names::is_unnamed(&sheet.names[column])
            };
            return warn(sheet.columns().filter(is_unused).collect(), &|names| {
                format!("Left out the columns {names}.")
            });
        }
        let differs = |&column: &usize| {
            let labels = sheet.labels(column);
            let is_unit = called(&sheet.names[column], UNITS).is_some()
                || Design::TimeCourses.names_x(&sheet.names[column]);
            let mut filled = self.rows.iter().map(|&row| labels.places[row]).filter(|&place| place > 0);
            !is_unit && filled.next().is_some_and(|first| filled.any(|place| place != first))
        };
        warn(self.unused_labels().filter(differs).collect(), &|names| {
            format!(
                "Rows that differ in {names} were pooled. To compare them, choose that column as a group."
            )
        });
    }
}

/// A well whose condition reads `baseline` and later `TTX` is one series, of the later group.
fn join_phases(drafts: &mut Vec<Draft>) {
    let mut order: Vec<_> = (0..drafts.len()).collect();
    let identity = |draft: &Draft| (draft.series.unit.clone(), draft.series.replicate.clone());
    order.sort_by(|&a, &b| {
        identity(&drafts[a]).cmp(&identity(&drafts[b])).then(drafts[a].start.total_cmp(&drafts[b].start))
    });
    for pair in order.windows(2) {
        let (earlier, later) = (&drafts[pair[0]], &drafts[pair[1]]);
        let is_before = earlier.series.points.iter().all(|point| point.0 < later.start);
        let is_baseline = has_word(&earlier.series.group, &["baseline", "pre", "before", "none", "control"]);
        if is_before && is_baseline && identity(earlier) == identity(later) {
            let (points, start) = (std::mem::take(&mut drafts[pair[0]].series.points), drafts[pair[0]].start);
            drafts[pair[1]].series.points.extend(points);
            drafts[pair[1]].start = start;
        }
    }
    drafts.retain(|draft| !draft.series.points.is_empty());
}

/// Sorts the points, and says whether any x was repeated. Rows that are labelled as the baseline all stay.
fn average(points: &mut Vec<(f64, f64)>) -> bool {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (before, first) = (points.len(), points.iter().map(|point| point.0).find(|x| x.is_finite()));
    let slack = first.map_or(0.0, |first| ROUNDING * (points[before - 1].0 - first));
    let mean =
        |same: &[(f64, f64)]| (same[0].0, same.iter().map(|point| point.1).sum::<f64>() / same.len() as f64);
    *points = points.chunk_by(|a, b| b.0 - a.0 <= slack).map(mean).collect();
    points.len() < before
}
