//! Equations as MathML. It is made here, so that the page need not download a converter.

use homeolab_schema::Text;
use pulldown_latex::config::DisplayMode;
use pulldown_latex::{Parser, RenderConfig, Storage, push_mathml};

/// One `<math>` for each line of TeX.
pub fn mathml(lines: &[Text]) -> Text {
    let mut markup = String::new();
    for line in lines {
        let config = RenderConfig { display_mode: DisplayMode::Block, ..RenderConfig::default() };
        // Only the hyphen is spaced as an operator.
        let (line, storage) = (line.replace('−', "-"), Storage::new());
        push_mathml(&mut markup, Parser::new(&line, &storage), config).expect("a string takes any text");
    }
    markup.into()
}
