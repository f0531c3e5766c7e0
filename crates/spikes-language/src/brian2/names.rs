//! Names that Python and Brian2 accept.

use std::collections::{HashMap, HashSet};

/// Python's keywords, Brian2's own names and attributes, and those that the script uses.
const RESERVED: &str = "and as assert async await break class continue def del elif else except false finally for from global if \
    import in is lambda none nonlocal not or pass raise return true try while with yield \
    i j k e inf xi int float abs sign exp expm1 exprel log log1p log10 sqrt floor ceil clip sin cos tan sinh cosh tanh arcsin arccos \
    arctan rand randn poisson timestep erf erfc lgamma atan2 lastspike lastupdate not_refractory t_in_timesteps multisynaptic_index \
    active clock codeobj_class connect contained_objects delay dtype equations event_codes event_driven events id indices method \
    method_choice method_options name namespace order post pre resetter source spikes start state state_updater stop subexpression_updater \
    summed_updaters target thresholder user_equations variables when add_attribute before_run after_run run run_regularly \
    ms us cm mm um cm2 cm3 mm2 mm3 um2 um3 \
    auto defaultclock duration edges elapsed first last len linked_var math monitor monitors net np once plt prefs print range \
    round runner seed shared solved sorted step steps stop_now stop_time sympy totals zip";
const UNITS: &str = "metre meter kilogram gram gramme second amp ampere kelvin mole mol candle liter litre molar radian steradian hertz \
    newton pascal joule watt coulomb volt farad ohm siemens weber tesla henry lumen lux becquerel gray sievert katal";
const RESERVED_STARTS: [&str; 8] =
    ["_", "xi_", "neurons_", "synapses_", "mean_", "total_", "draw_", "noise_"];

fn is_reserved(name: &str) -> bool {
    let unit = name.trim_end_matches(['2', '3']);
    let is_unit = |word: &str| UNITS.split_whitespace().any(|known| known == word);
    RESERVED.split_whitespace().any(|word| word == name)
        || is_unit(unit)
        || unit.strip_prefix(['p', 'n', 'u', 'm', 'c', 'k']).is_some_and(is_unit)
        || ["_", "_pre", "_post"].iter().any(|end| name.ends_with(end))
}

/// Letters beyond ASCII become their numbers.
pub fn ascii(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii() { c.into() } else { format!("u{:x}", u32::from(c)) }).collect()
}

/// Gives each name of the text one in the script. A synapse's variable may not be called as a neuron's is.
#[derive(Default)]
pub struct Names {
    given: HashMap<(String, bool), String>,
    taken: HashSet<String>,
}

impl Names {
    pub fn of(&mut self, name: &str, is_synaptic: bool) -> String {
        let key = (name.to_owned(), is_synaptic);
        if !self.given.contains_key(&key) {
            let plain = ascii(name);
            let is_unfit = plain.starts_with(|c: char| c.is_ascii_digit())
                || RESERVED_STARTS.iter().any(|start| plain.starts_with(start));
            let new = self.fresh(if is_unfit { format!("my_{plain}") } else { plain });
            self.given.insert(key.clone(), new);
        }
        self.given[&key].clone()
    }

    pub fn fresh(&mut self, wanted: String) -> String {
        let candidates =
            (1..).map(|number| if number == 1 { wanted.clone() } else { format!("{wanted}_{number}") });
        candidates
            .into_iter()
            .find(|name| !is_reserved(name) && self.taken.insert(name.clone()))
            .unwrap_or(wanted)
    }
}
