//! The changes that buttons and sliders make to a link.

use crate::figures::Setting;
use crate::host::catalogue;
use crate::track::snap;
use homeolab_schema::link::pack::File;
use homeolab_schema::link::sweep::Sweep;
use homeolab_schema::link::{Display, Keys};
use homeolab_schema::{Error, Kind, LabSpec, Link, Param, Preset, Value};

/// The files that a link holds, each with its row.
pub fn files(link: &Link) -> impl Iterator<Item = (usize, &File)> {
    link.values.iter().enumerate().filter_map(|(row, value)| match value {
        Value::File(Some(file)) => Some((row, file)),
        _ => None,
    })
}

/// Sets the keys of a sweep, and any beside them.
pub fn start_sweep(link: &mut Link, keys: &str) -> Result<(), Error> {
    let mut keys = Keys::parse(keys, |_| false);
    (link.sweep, link.sample, link.display.show) =
        (Sweep::take_from(&mut keys, &link.lab, catalogue())?, None, None);
    keys.iter().try_for_each(|(key, text)| link.set(key, text))
}

/// The reader's own text, in a lab that is typed.
pub fn text(link: &Link) -> Option<&Value> {
    link.get(&link.lab.typed_param()?.name).filter(|value| matches!(value, Value::File(Some(_))))
}

/// What a preset can set.
pub fn settings(link: &Link) -> String {
    Link { display: Display::default(), ..link.clone() }.to_string()
}

/// The presets that keep the lab's model. Those that pick another are the editor's examples.
pub fn presets(lab: &LabSpec) -> impl Iterator<Item = &Preset> {
    let picks_model = |preset: &Preset| {
        let keys = Keys::parse(&preset.link, |_| false);
        lab.shaped_by.iter().any(|name| keys.get(name).is_some())
    };
    lab.presets.iter().filter(move |preset| !picks_model(preset))
}

/// An empty `name` stands for the defaults. The model, the pin and the task stay.
pub fn choose_preset(link: &mut Link, name: &str) -> Result<(), Error> {
    let keys = if name.is_empty() { String::new() } else { format!("preset={name}") };
    let mut chosen = Link::parse_as(&keys, &link.lab, catalogue())?;
    for row in link.lab.shaped_by.iter().filter_map(|name| link.index(name).ok()) {
        chosen.values[row] = link.values[row].clone();
    }
    // A text's presets know nothing of the table beside it.
    for (row, param) in link.lab.params.iter().enumerate().filter(|_| link.lab.typed_param().is_some()) {
        if belongs_to_file(param) {
            chosen.values[row] = link.values[row].clone();
        }
    }
    chosen.display = Display {
        show: chosen.display.show,
        adjustments: chosen.display.adjustments,
        ..link.display.clone()
    };
    *link = chosen;
    Ok(())
}

/// Whether it is a file, or says how one is read.
fn belongs_to_file(param: &Param) -> bool {
    param.kind == Kind::File || param.only_if.as_ref().is_some_and(|(_, values)| values == "given")
}

/// Back to the lab's defaults. The model, the files and the way that they are read stay.
pub fn reset(link: &mut Link) -> Result<(), Error> {
    let mut fresh = Link::defaults(&link.lab);
    for (row, (param, value)) in link.entries().enumerate() {
        let picks_model = param.kind == Kind::Choice && link.lab.shaped_by.contains(&param.name);
        if belongs_to_file(param) || picks_model {
            fresh.values[row] = value.clone();
        }
    }
    // A sweep's figures are gone with the sweep.
    let show = link.display.show.clone().filter(|_| link.sweep.is_none());
    *link = Link {
        display: Display {
            pin: None,
            show,
            adjustments: fresh.display.adjustments.clone(),
            ..link.display.clone()
        },
        ..fresh
    };
    Ok(())
}

/// Takes out the file of the parameter `name`, and all that was said about how to read it.
pub fn remove_file(link: &mut Link, name: &str) {
    for (param, value) in link.lab.params.iter().zip(&mut link.values) {
        if param.name == name
            || param.describes == name
            || param.only_if.as_ref().is_some_and(|(file, values)| file == name && values == "given")
        {
            *value = param.default_value();
        }
    }
}

pub fn new_seed(link: &mut Link) -> Result<(), Error> {
    let seed = getrandom::u32().unwrap_or_else(|_| (crate::timer::now() * 1e3) as u32) % 1_000_000;
    link.set("seed", &seed.to_string())
}

pub fn toggle_pin(link: &mut Link) -> Result<(), Error> {
    link.display.pin = link.display.pin.is_none().then(|| link.as_pin());
    Ok(())
}

/// `link` with the defaults for the keys at fault, or else for all but its files. `None` if that changes nothing,
/// or if a file is at fault, since a default must never pass for the reader's data.
pub fn with_defaults_for(link: &Link, fault: &Error) -> Option<Link> {
    link.lab.param(fault.key()).filter(|param| param.kind != Kind::File && fault.preview().is_none())?;
    let reset = |is_at_fault: &dyn Fn(&str) -> bool| {
        let mut mended = link.clone();
        for (param, value) in link.lab.params.iter().zip(&mut mended.values) {
            if param.kind != Kind::File
                && !link.lab.shaped_by.contains(&param.name)
                && is_at_fault(&param.name)
            {
                *value = param.default_value();
            }
        }
        (mended.values != link.values).then_some(mended)
    };
    reset(&|name| name == fault.key())
        .or_else(|| reset(&|name| fault.keys().iter().any(|key| key == name)))
        .or_else(|| reset(&|_| true))
}

/// Sets a number, or one entry of a list.
pub fn set_entry(link: &mut Link, name: &str, entry: usize, x: f64) -> Result<(), Error> {
    let row = link.index(name)?;
    match &mut link.values[row] {
        Value::List(list) => {
            let last = list.last().copied().unwrap_or(x);
            list.resize(list.len().max(entry + 1), last);
            list[entry] = x;
        }
        value => *value = Value::Number(x),
    }
    Ok(())
}

/// A parameter that is not among those `offered` stays.
pub fn move_handle(link: &mut Link, settings: &[Setting], offered: Option<&[String]>) -> Result<(), Error> {
    for Setting { bind, value, nudge } in settings {
        if offered.is_none_or(|names| names.contains(&bind.param)) {
            let (param, before) = (link.lab.params[link.index(&bind.param)?].clone(), link.values.clone());
            set_entry(link, &param.name, bind.index, snap(&param, *value))?;
            if param.kind == Kind::Whole && link.values == before {
                set_entry(link, &param.name, bind.index, snap(&param, value + nudge))?;
            }
        }
    }
    Ok(())
}

/// The lists whose entries pair up with those of `row`, which have the same limits on length: their rows and lengths.
fn sibling_lists(link: &Link, row: usize) -> Vec<(usize, usize)> {
    let siblings =
        link.entries().enumerate().filter(|(_, (param, _))| param.length == link.lab.params[row].length);
    siblings
        .filter_map(
            |(row, (_, value))| if let Value::List(list) = value { Some((row, list.len())) } else { None },
        )
        .collect()
}

/// Lists of equal length grow together. One entry that stood for all of a longer list's becomes one for each.
pub fn add_entry(link: &mut Link, name: &str) -> Result<(), Error> {
    let (row, lab) = (link.index(name)?, link.lab.clone());
    let siblings = sibling_lists(link, row);
    let own_length = siblings.iter().find(|sibling| sibling.0 == row).map_or(0, |own| own.1);
    let longest = siblings.iter().map(|sibling| sibling.1).max().unwrap_or(0);
    for (sibling, length) in siblings {
        let (param, Value::List(list)) = (&lab.params[sibling], &mut link.values[sibling]) else { continue };
        let (last, is_time) = (list.last().copied().unwrap_or(1.0), param.kind == Kind::Time);
        let follows_times = !is_time && lab.params[row].kind == Kind::Time;
        if own_length == 1 && longest > 1 {
            list.resize(if sibling == row { longest } else { length }, last);
        } else if param.last_stands_apart {
            let place = list.len().saturating_sub(1);
            list.insert(place, list[place.saturating_sub(1)]);
        } else if sibling == row || length == own_length && (length > 1 || follows_times) {
            // Times in a list often have to rise.
            list.push(snap(param, if is_time { 2.0 * last.max(param.min) } else { last }));
        }
    }
    Ok(())
}

pub fn remove_entry(link: &mut Link, name: &str, entry: usize) -> Result<(), Error> {
    let row = link.index(name)?;
    let siblings = sibling_lists(link, row);
    for (sibling, _) in
        siblings.iter().filter(|(_, length)| siblings.contains(&(row, *length)) && entry < *length)
    {
        if let Value::List(list) = &mut link.values[*sibling] {
            list.remove(entry);
        }
    }
    Ok(())
}
