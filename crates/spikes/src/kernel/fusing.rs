//! Joins an operation with one whose result only it reads. No bit of any value changes.

use super::typing::{Operand, Origin, Program, Value};
use crate::vector::{Link, Work};
use homeolab_expr::function::{Arithmetic, Operation};

pub fn fuse(program: &mut Program) {
    let uses = program.uses();
    for index in (0..program.values.len()).filter(|&index| uses[index] > 0) {
        let inner = |operand: Operand| match operand {
            Operand::Vector(inner) if uses[inner] == 1 => match &program.values[inner] {
                Value { origin: Origin::Work(work), operands, .. } => Some((*work, &operands[..])),
                _ => None,
            },
            _ => None,
        };
        if let Value { origin: Origin::Work(work), operands, .. } = &program.values[index]
            && let &[a, b] = &operands[..]
            && let Some((work, operands)) = joined(*work, [a, b], [inner(a), inner(b)])
        {
            (program.values[index].origin, program.values[index].operands) = (Origin::Work(work), operands);
        }
    }
}

fn joined(
    outer: Work,
    [a, b]: [Operand; 2],
    inner: [Option<(Work, &[Operand])>; 2],
) -> Option<(Work, Vec<Operand>)> {
    use Arithmetic::{Divide, Max, Min, NonZero};
    use Operation::Arithmetic as Of;
    Some(match (outer, inner) {
        (Work::Chain(second, _), [Some((Work::Chain(first, Link::Nothing), &[x, y])), _]) => {
            (Work::Chain(first, second), vec![x, y, b])
        }
        (Work::Chain(second, _), [_, Some((Work::Chain(first, Link::Nothing), &[x, y]))]) => {
            let mirrored = match second {
                Link::Add | Link::Multiply => second,
                Link::Subtract => Link::SubtractFrom,
                _ => return None,
            };
            (Work::Chain(first, mirrored), vec![x, y, a])
        }
        (Work::Plain(Of(Divide)), [_, Some((Work::Plain(Of(NonZero)), &[divisor]))]) => {
            (Work::Quotient, vec![a, divisor])
        }
        (Work::Plain(Of(Min)), [Some((Work::Plain(Of(Max)), &[x, low])), _]) => (Work::Clip, vec![x, low, b]),
        _ => return None,
    })
}
