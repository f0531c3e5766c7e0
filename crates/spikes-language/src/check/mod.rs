//! Blocks and lines → a model: every name is known, every formula stands where it may, and the limits hold.

mod blocks;
mod lower;
mod scope;
mod settings;

use crate::description::Description;
use crate::syntax;
use homeolab_expr::limits::TEXT_BYTES;
use homeolab_expr::parameter::parameters;
use homeolab_expr::refusal::{Refusal, Remark, Span, quoted, sentences};
use homeolab_spikes::Place;
use std::collections::HashSet;

impl Description {
    pub fn read(text: &str) -> Result<Self, Refusal> {
        if text.len() > TEXT_BYTES {
            let cause = format!("the text has {} bytes, and the limit is 64 kB", text.len());
            return Err(Span::default().remark(cause).placed(""));
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        check(&text).map_err(|fault| fault.placed(&text))
    }
}

fn check(text: &str) -> Result<Description, Remark> {
    let (syntax, mut warnings) = (syntax::read(text)?, Vec::new());
    let model = blocks::model(&syntax, text)?;
    let parameters = parameters(&syntax.parameters, text, &mut warnings);
    let (options, presets) = settings::options_and_presets(&syntax, &parameters, &model, &mut warnings)?;
    let warnings = sentences(warnings, text);
    let description = Description {
        model: model.into(),
        parameters,
        options,
        presets,
        warnings,
        text: text.into(),
        syntax,
    };
    refuse_equal_results(&description)?;
    Ok(description)
}

/// Results and samples join names with `_`, so different names can give the same one.
fn refuse_equal_results(description: &Description) -> Result<(), Remark> {
    let populations = description.model.populations.iter();
    let rates = populations.flat_map(|one| {
        ["rate", "rate_sd"].map(|kind| (format!("{kind}_{}", one.name.to_lowercase()), one.size.span))
    });
    let finals = Place::all(&description.model).into_iter();
    let finals = finals
        .map(|place| (format!("final_{}", description.stem(place)), description.variable(place).1.span));
    let mut taken = HashSet::new();
    match rates.chain(finals).find(|(name, _)| !taken.insert(name.clone())) {
        Some((name, span)) => {
            span.refuse(format!("two results would be called {}: change one of the names", quoted(&name)))
        }
        None => Ok(()),
    }
}
