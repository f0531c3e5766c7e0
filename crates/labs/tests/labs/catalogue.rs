//! What the labs declare fits together.

use crate::support::{check_all, check_outcome, check_unique, every_lab, parse, quick_link, run};
use homeolab_labs::host::{Session, catalogue};
use homeolab_schema::link::sweep::Sweep;
use homeolab_schema::link::{Display, SECTIONS};
use homeolab_schema::{Kind, LabSpec, Param, ResultKind};

fn require(holds: bool, fault: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| fault.to_owned())
}

fn check_names(what: &str, names: Vec<&str>, reserved: &[&str]) -> Result<(), String> {
    for name in &names {
        let is_snake = name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
        require(is_snake && !name.is_empty(), &format!("the {what} {name:?} is not in lower snake case"))?;
        require(!reserved.contains(name), &format!("the {what} {name} has a reserved name"))?;
    }
    check_unique(what, names)
}

#[test]
fn names_are_unique_and_leave_the_reserved_ones_free() {
    check_names("lab", catalogue().labs().map(|lab| lab.name.as_ref()).collect(), &[]).unwrap();
    check_all(&every_lab(), |lab| {
        check_names(
            "parameter",
            lab.param_names(),
            &[&["lab", "preset", "sample"], Sweep::KEYS, Display::KEYS].concat(),
        )?;
        check_names(
            "result",
            lab.results.iter().map(|result| result.name.as_ref()).collect(),
            &["x", "y", "overlay", "none"],
        )?;
        check_names("preset", lab.presets.iter().map(|preset| preset.name.as_ref()).collect(), &[])?;
        check_names(
            "figure",
            lab.figures.iter().map(|figure| figure.name.as_ref()).collect(),
            &[&SECTIONS[..], &["none"]].concat(),
        )
    });
}

fn check_param((lab, param): &(&LabSpec, &Param)) -> Result<(), String> {
    let default = param.parse(&param.default).map_err(|fault| fault.to_string())?;
    require(param.parse(&param.write(&default)) == Ok(default), "its default does not read back")?;
    require(!param.label.is_empty() && !param.help.is_empty(), "it lacks a label or help")?;
    if let Some(slider) = param.slider {
        require(
            param.min <= slider.from && slider.from < slider.to && slider.to <= param.max,
            "its slider leaves its limits",
        )?;
        require(
            [slider.from, slider.to].iter().all(|end| slider.scale.forward(*end).is_finite()),
            "its slider leaves its scale",
        )?;
    }
    let needed = param.only_if.as_ref().map(|(name, values)| (&**name, &**values));
    for (name, values) in needed.into_iter().chain(param.idle_cases().flatten()) {
        let other = lab.param(name).ok_or("only_if names no parameter")?;
        let is_value = |word| {
            if other.kind == Kind::File {
                ["none", "given"].contains(&word)
            } else {
                other.parse(word).is_ok_and(|value| other.write(&value) == word)
            }
        };
        require(values.split(',').all(is_value), "only_if names a value that cannot occur")?;
        let mut chain = std::iter::successors(Some(other), |param| lab.param(&param.only_if.as_ref()?.0));
        require(chain.nth(lab.params.len()).is_none(), "only_if goes round in a circle")?;
    }
    Ok(())
}

#[test]
fn parameters_are_well_formed() {
    let rows = catalogue().labs().flat_map(|lab| {
        lab.params.iter().map(move |param| (format!("{} {}", lab.name, param.name), (&**lab, param)))
    });
    check_all(&rows.collect::<Vec<_>>(), check_param);
}

#[test]
fn what_a_lab_refers_to_exists() {
    check_all(&every_lab(), |lab| {
        require(
            !lab.featured.is_empty() && !lab.figures.is_empty(),
            "it features no control or has no figure",
        )?;
        lab.featured
            .iter()
            .try_for_each(|name| require(lab.param(name).is_some(), &format!("it features {name}")))?;
        lab.results.iter().try_for_each(|result| {
            let has_theory = result.theory.as_ref().is_none_or(|name| lab.result(name).is_some());
            require(has_theory, &format!("{} stands beside no result", result.name))?;
            require(
                (result.kind == ResultKind::Word) != result.words.is_empty(),
                &format!("{} lacks its words", result.name),
            )
        })
    });
}

#[test]
fn a_preset_is_titled_for_what_it_shows() {
    for preset in catalogue().labs().flat_map(|lab| &lab.presets) {
        assert!(!["Fig", "§"].iter().any(|number| preset.title.starts_with(number)), "{}", preset.title);
    }
}

#[test]
fn defaults_and_presets_are_accepted_and_expand() {
    let links = catalogue().labs().flat_map(|lab| {
        let presets =
            lab.presets.iter().map(|preset| (format!("preset={}", preset.name), preset.link.as_ref()));
        presets.chain([(String::new(), "")]).map(|(key, expanded)| {
            let [short, long] = [&key, expanded].map(|keys| format!("lab={}&{keys}", lab.name));
            (short.clone(), (short, long))
        })
    });
    check_all(&links.collect::<Vec<_>>(), |(short, long)| {
        let [short, long] = [short, long].map(|link| parse(link).map_err(|fault| fault.to_string()));
        let link = short?;
        require(link.to_string() == long?.to_string(), "it differs from what it sets")?;
        let seconds = Session::default().start(&link).map_err(|fault| fault.to_string())?.estimate();
        require(seconds >= 0.0 && seconds.is_finite(), "its estimate is no time")
    });
}

#[test]
fn previews_and_caches_change_no_result() {
    check_all(&every_lab(), |lab| {
        let (link, session) = (quick_link(lab), Session::default());
        let plain = run(&link.to_string()).map_err(|fault| fault.to_string())?;
        check_outcome(&link, &plain)?;
        for _ in 0..2 {
            let mut job = session.start(&link).unwrap();
            job.request_preview();
            while !job.advance().unwrap() {
                require((0.0..=1.0).contains(&job.progress()), "its progress leaves 0 to 1")?;
                job.take_preview();
                job.request_preview();
            }
            require(
                crate::support::json(&job.into_outcome()) == crate::support::json(&plain),
                &format!("{link} gives two results"),
            )?;
        }
        Ok(())
    });
}
