//! Rows and columns of totals, known by their arithmetic and so in any language.

/// However few digits a file shows, rounding may move a total by no more than this share of its terms.
const MOST_ROUNDING: f64 = 0.01;
/// A share of the terms that covers the rounding of floats.
const LEAST_ROUNDING: f64 = 1e-6;

/// The unit of the last decimal that any of the numbers shows, if they show at most six.
fn last_digit(numbers: impl Iterator<Item = f64> + Clone) -> f64 {
    let is_step = |step: &f64| numbers.clone().all(|x| (x / step - (x / step).round()).abs() < 1e-4);
    [1.0, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6].into_iter().find(is_step).unwrap_or(0.0)
}

/// Whether the last number of every line is the sum of those before it, or of every line their mean.
pub fn is_total(lines: &[Vec<f64>]) -> bool {
    let lines: Vec<_> = lines.iter().filter_map(|line| line.split_last()).collect();
    // A copy of a single term could be chance, and equal numbers are each other's mean.
    let is_evidence = |(total, terms): &&(&f64, &[f64])| {
        terms.iter().filter(|&&term| term != 0.0).count() > 1 && terms.iter().any(|term| term != *total)
    };
    if lines.iter().filter(is_evidence).count() < lines.len().clamp(1, 2) {
        return false;
    }
    // Whole numbers are taken for exact counts.
    let half = |digit: f64| if digit < 1.0 { 0.5 * digit } else { 0.0 };
    let of_total = half(last_digit(lines.iter().map(|line| *line.0)));
    let of_term = half(last_digit(lines.iter().flat_map(|line| line.1.iter().copied())));
    let holds = |&(total, terms): &(&f64, &[f64]), is_mean: bool| {
        let (count, size) = (terms.len() as f64, terms.iter().map(|term| term.abs()).sum::<f64>());
        let times = if is_mean { count } else { 1.0 };
        let slack = (times * of_total + count * of_term).clamp(LEAST_ROUNDING * size, MOST_ROUNDING * size);
        (terms.iter().sum::<f64>() - times * total).abs() <= slack
    };
    [false, true].into_iter().any(|is_mean| lines.iter().all(|line| holds(line, is_mean)))
}
