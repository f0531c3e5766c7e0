//! Draws the synapses of a projection. Each row, or each target's inputs, has a random stream of its own.

use super::Ends;
use super::piece::{BAND, Piece, accumulate, large_zeros};
use crate::kernel::{Batch, Goal, Kernel, Moment, Output, Pick};
use crate::model::Connect;
use crate::pace::Pace;
use crate::random::{Gaps, Stream};
use crate::settings::{Estimate, Matrix, amount};
use crate::vector::Memory;
use homeolab_expr::poisson::SplitMix;
use homeolab_expr::refusal::{Remark, Span};

/// For a probability that differs from pair to pair: a minute or so.
const MOST_PAIRS: f64 = 2e10;
/// The rows from which the number of synapses is estimated.
const SAMPLED_ROWS: usize = 200;

enum Rule<'a> {
    Chance(Gaps),
    Formula(Box<Kernel>),
    Inputs(usize),
    Matrix(&'a Matrix),
}

pub struct Wiring<'a> {
    rule: Rule<'a>,
    sizes: [usize; 2],
    is_recurrent: bool,
    stream: Stream,
    span: Span,
}

impl<'a> Wiring<'a> {
    pub fn new(ends: &Ends<'a>, moment: &Moment, memory: &mut Memory) -> Result<Self, Remark> {
        let (connect, sizes) = (ends.projection.connect, ends.sizes());
        let (is_recurrent, span) = (ends.projection.source == ends.projection.target, connect.span());
        let rule = match connect {
            Connect::Inputs(count) => {
                Rule::Inputs(ends.settings.inputs(ends.model, count, sizes[0] - usize::from(is_recurrent))?)
            }
            Connect::Matrix(_) => Rule::Matrix(ends.settings.matrix_for(connect, sizes)?),
            Connect::Probability(formula) => {
                let mut draft = ends.draft(&[]);
                let chance = draft.copy(formula.value);
                let mut kernel = Kernel::new(&draft, ends.layout(&[]), &[Goal::Value(chance)], memory);
                kernel.prepare(moment);
                let pairs = sizes[0] as f64 * sizes[1] as f64;
                match kernel.is_scalar().then(|| kernel.output(0, memory, 0).get(0)) {
                    Some(chance) if (0.0..=1.0).contains(&chance) => Rule::Chance(Gaps::tabled(chance)),
                    Some(chance) => {
                        return span.refuse(format!("this probability is {chance}, and must be from 0 to 1"));
                    }
                    None if pairs <= MOST_PAIRS => Rule::Formula(Box::new(kernel)),
                    None => {
                        let (pairs, most) = (amount(pairs), amount(MOST_PAIRS));
                        return span.refuse(format!(
                            "this formula would be tried on {pairs} pairs, and the limit is {most}"
                        ));
                    }
                }
            }
        };
        Ok(Self { rule, sizes, is_recurrent, stream: ends.stream().named("connect"), span })
    }

    pub async fn expected_count(&mut self, memory: &mut Memory, pace: &mut Pace) -> f64 {
        let [sources, targets] = self.sizes;
        match &mut self.rule {
            Rule::Chance(gaps) => {
                gaps.chance * sources as f64 * (targets - usize::from(self.is_recurrent)) as f64
            }
            Rule::Inputs(count) => *count as f64 * targets as f64,
            Rule::Matrix(matrix) => matrix.entries().len() as f64,
            Rule::Formula(kernel) => {
                let (rows, mut sum) = (SAMPLED_ROWS.min(sources), 0.0);
                for source in (0..rows).map(|row| (2 * row + 1) * sources / (2 * rows)) {
                    for tile in Batch::tiles(targets) {
                        let batch = Batch { pre: Pick::Same(source), ..tile };
                        kernel.run(memory, &batch, &[]);
                        let chances = kernel.output(0, memory, batch.count);
                        let chances =
                            (0..batch.count).map(|place| chances.get(place)).filter(|&chance| chance > 0.0);
                        sum += chances.map(|chance| chance.min(1.0)).sum::<f64>();
                        pace.spend(kernel.cost() * batch.count).await;
                    }
                }
                sum * sources as f64 / rows as f64
            }
        }
    }

    /// Fills the pieces. `room` gives the estimate of the whole network if this projection has so many synapses.
    pub async fn build(
        mut self,
        pieces: &mut [Piece],
        weight_column: Option<usize>,
        room: impl Fn(f64) -> Estimate,
        memory: &mut Memory,
        pace: &mut Pace,
    ) -> Result<(), Remark> {
        let bands = self.sizes[1].div_ceil(BAND);
        if let Rule::Inputs(count) = self.rule {
            self.draw_inputs(count, pieces, pace).await;
            return Ok(());
        }
        if let Rule::Chance(Gaps { chance, .. }) = self.rule {
            for piece in pieces.iter_mut() {
                let expected = chance * piece.sources.len() as f64 * piece.targets.len() as f64;
                piece.ends.reserve_exact((expected + 7.0 * expected.sqrt()) as usize);
            }
        }
        let mut count = 0;
        for source in 0..self.sizes[0] {
            let pieces = &mut pieces[source / BAND * bands..][..bands];
            let work = self.draw_row(source, memory, |target, weight| {
                let piece = &mut pieces[target / BAND];
                piece.ends.push(target as u16);
                if let Some(column) = weight_column {
                    piece.columns[column].push(weight);
                }
                count += 1;
            })?;
            pieces.iter_mut().for_each(|piece| piece.row_starts[source % BAND + 1] = piece.ends.len() as u32);
            room(count as f64).check(self.span)?;
            pace.spend(work).await;
        }
        if !matches!(self.rule, Rule::Chance(_)) {
            pieces.iter_mut().for_each(|piece| piece.ends.shrink_to_fit());
        }
        Ok(())
    }

    /// Gives the work done.
    fn draw_row(
        &mut self,
        source: usize,
        memory: &mut Memory,
        mut connect: impl FnMut(usize, f64),
    ) -> Result<usize, Remark> {
        let (stream, targets) = (self.stream.branch(source as u64), self.sizes[1]);
        let itself = if self.is_recurrent { source } else { usize::MAX };
        match &mut self.rule {
            Rule::Chance(gaps) => {
                stream.choose_by(targets, gaps, |target| {
                    if target != itself {
                        connect(target, 1.0);
                    }
                });
                Ok(50 + (6.0 * gaps.chance * targets as f64) as usize)
            }
            Rule::Formula(kernel) => {
                for tile in Batch::tiles(targets) {
                    let batch = Batch { pre: Pick::Same(source), ..tile };
                    kernel.run(memory, &batch, &[]);
                    let Output::Each(chances) = kernel.output(0, memory, batch.count) else { continue };
                    for (target, &chance) in (batch.post.get(0)..).zip(chances) {
                        if chance <= 0.0 || target == itself {
                            continue;
                        }
                        if chance.is_nan() {
                            return self.span.refuse(format!(
                                "this probability is not a number from neuron {source} to {target}"
                            ));
                        }
                        if stream.uniform(target as u64) < chance {
                            connect(target, 1.0);
                        }
                    }
                }
                Ok((kernel.cost() + 2) * targets)
            }
            Rule::Matrix(matrix) => {
                let entries = matrix.entries();
                let [from, to] =
                    [source, source + 1].map(|row| entries.partition_point(|entry| (entry.0 as usize) < row));
                entries[from..to].iter().for_each(|&(_, target, weight)| connect(target as usize, weight));
                Ok(100 + 4 * (to - from))
            }
            Rule::Inputs(_) => unreachable!("inputs are drawn by target"),
        }
    }

    /// The same inputs are drawn twice: to measure the rows, and to fill them. So nothing else is stored.
    async fn draw_inputs(&self, count: usize, pieces: &mut [Piece], pace: &mut Pace) {
        let bands = self.sizes[1].div_ceil(BAND);
        let (mut is_taken, mut sources) = (vec![false; self.sizes[0]], Vec::with_capacity(count));
        for is_filling in [false, true] {
            for target in 0..self.sizes[1] {
                self.choose_sources(target, count, &mut is_taken, &mut sources);
                for &source in &sources {
                    let piece = &mut pieces[source / BAND * bands + target / BAND];
                    let next = &mut piece.row_starts[source % BAND + 1];
                    if is_filling {
                        piece.ends[*next as usize] = target as u16;
                    }
                    *next += 1;
                }
                pace.spend(20 + 8 * count).await;
            }
            for piece in pieces.iter_mut().filter(|_| !is_filling) {
                // Each row's start stands one place late, so that filling the row moves it to the row's end.
                accumulate(&mut piece.row_starts);
                piece.ends = large_zeros(piece.row_starts.pop().unwrap_or(0) as usize);
                piece.row_starts.insert(0, 0);
            }
        }
    }

    /// Floyd's sampling without replacement.
    fn choose_sources(&self, target: usize, count: usize, is_taken: &mut [bool], sources: &mut Vec<usize>) {
        let (mut numbers, choices) =
            (SplitMix(self.stream.branch(target as u64).0), self.sizes[0] - usize::from(self.is_recurrent));
        sources.clear();
        for last in choices - count..choices {
            // Of 44 random bits, the bias is under 1e-7.
            let drawn = (((numbers.bits() >> 20) * (last as u64 + 1)) >> 44) as usize;
            let chosen = if is_taken[drawn] { last } else { drawn };
            is_taken[chosen] = true;
            sources.push(chosen);
        }
        for source in sources {
            is_taken[*source] = false;
            *source += usize::from(self.is_recurrent && *source >= target);
        }
    }
}
