//! What is kept of a curve that has been followed.

use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// At the edge of a parameter's range.
    LeftRange,
    /// It came back to where it began.
    Closed,
    /// A variable is on its way to infinity.
    Escaped,
    /// The cycles shrank to a point, which is a Hopf point.
    Shrank,
    /// The cycles became two turns of one with half their period, which doubles there.
    Halved,
    /// The period grows without end: towards a homoclinic orbit or, for Hopf points, a Bogdanov-Takens point.
    Slowed,
    /// No further point could be found.
    Lost,
}

/// The points on one side of where a branch was entered, in order away from there.
#[derive(Clone, Debug)]
pub struct Leg<R> {
    pub points: Vec<R>,
    /// `None` while it grows.
    pub end: Option<End>,
}

/// One or two legs, which share their first point.
#[derive(Clone, Debug)]
pub struct Branch<R> {
    pub legs: Vec<Leg<R>>,
}

impl<R> Branch<R> {
    /// From one end to the other.
    pub fn points(&self) -> impl Iterator<Item = &R> + Clone {
        let backwards = self.legs.get(1).into_iter().flat_map(|leg| leg.points.iter().skip(1).rev());
        backwards.chain(self.legs.first().into_iter().flat_map(|leg| &leg.points))
    }

    pub fn is_closed(&self) -> bool {
        self.legs.iter().any(|leg| leg.end == Some(End::Closed))
    }

    /// The last point of each leg that ended in this way.
    pub fn ends(&self, end: End) -> impl Iterator<Item = &R> {
        self.legs.iter().filter(move |leg| leg.end == Some(end)).filter_map(|leg| leg.points.last())
    }
}
