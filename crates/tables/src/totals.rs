//! Rows and columns of totals, known by their arithmetic and so in any language.

/// The share of the terms' size by which rounding for display may move a total.
const ROUNDING: f64 = 0.01;

/// Whether the last number of every line is the sum of those before it, or of every line their mean.
pub fn is_total(lines: &[Vec<f64>]) -> bool {
    let terms = |line: &'_ Vec<f64>| line.len().saturating_sub(1);
    // A copy of a single term could be chance.
    let is_evidence = |line: &&Vec<f64>| line[..terms(line)].iter().filter(|&&term| term != 0.0).count() > 1;
    let holds = |line: &Vec<f64>, is_mean: bool| {
        let Some((&total, terms)) = line.split_last() else { return true };
        let count = if is_mean { terms.len().max(1) as f64 } else { 1.0 };
        let is_whole = line.iter().all(|x| x.fract() == 0.0);
        let slack = if is_whole { 0.0 } else { ROUNDING * terms.iter().map(|term| term.abs()).sum::<f64>() };
        (terms.iter().sum::<f64>() - count * total).abs() <= slack
    };
    let is_constant = lines.iter().all(|line| line.windows(2).all(|pair| pair[0] == pair[1]));
    lines.iter().filter(is_evidence).count() >= lines.len().clamp(1, 2)
        && !is_constant
        && [false, true].into_iter().any(|is_mean| lines.iter().all(|line| holds(line, is_mean)))
}
