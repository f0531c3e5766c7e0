//! The events that one row has missed, in rounds that each hold a synapse at most once.
//!
//! Whether a synapse has one more event is close to a toss of a coin, so nothing here branches on it.

use std::ops::Range;
use wide::bytemuck::cast;
use wide::{i16x8, i32x8, u16x8};

/// A target's spike. Entries and steps count from 1, and 0 stands for none.
#[derive(Clone, Copy, Default)]
pub struct Entry(u32);

impl Entry {
    /// `earlier` is the entry of the same target's spike before.
    pub fn new(step: u16, earlier: u16) -> Self {
        Self(u32::from(earlier) << 16 | u32::from(step))
    }

    pub fn step(self) -> u16 {
        self.0 as u16
    }

    pub fn earlier(self) -> u16 {
        (self.0 >> 16) as u16
    }
}

/// The first round has the last spike of every synapse's target, missed or not. The second has the last but one where
/// that was missed too, and so on.
#[derive(Default)]
pub struct Missed {
    pub rounds: Vec<Range<usize>>,
    /// For each event: its step, its entry, and the entry before.
    pub steps: Vec<u16>,
    pub entries: Vec<u16>,
    earlier: Vec<u16>,
    /// Each event's place in the row. The first round does without.
    pub synapses: Vec<u16>,
    /// A bit for each event of the first round: whether it was missed.
    pub flags: Vec<u8>,
}

/// For each byte, the places of its ones and their number.
static ONES: [([u16; 8], u16); 256] = {
    let (mut table, mut index) = ([([0; 8], 0); 256], 0);
    while index < 8 * 256 {
        let (byte, bit) = (index / 8, index % 8);
        if byte >> bit & 1 == 1 {
            table[byte].0[table[byte].1 as usize] = bit as u16;
            table[byte].1 += 1;
        }
        index += 1;
    }
    table
};

/// A bit for each number that is `least` or more.
#[inline(always)]
fn flags_from(least: u16, numbers: &[u16; 8]) -> u8 {
    let shortfall = u16x8::splat(least).saturating_sub(cast(*numbers));
    cast::<_, i16x8>(shortfall).simd_eq(i16x8::ZERO).to_bitmask() as u8
}

impl Missed {
    /// Room for a round that ends here, for zeros after it, and for the next, which is no longer.
    fn make_room(&mut self, round: &Range<usize>) {
        let length = round.end + round.len() + 16;
        for list in [&mut self.steps, &mut self.entries, &mut self.earlier, &mut self.synapses] {
            if list.len() < length {
                list.resize(length, 0);
            }
        }
    }

    /// Lists the first round, but for its `entries`. `latest` is each target's last spike, and `since` a step.
    #[inline(never)]
    pub fn list_last(&mut self, ends: &[u16], latest: &[Entry], since: u16) {
        let round = 0..ends.len();
        self.make_room(&round);
        let (eights, rest) = ends.as_chunks::<8>();
        let places = self.steps.as_chunks_mut::<8>().0.iter_mut().zip(self.earlier.as_chunks_mut::<8>().0);
        for ((steps, earlier), ends) in places.zip(eights) {
            let mut both = [0; 8];
            for lane in 0..8 {
                both[lane] = latest[usize::from(ends[lane])].0;
            }
            let both: i32x8 = cast(both);
            *steps = cast(i16x8::from_i32x8_saturate(both << 16 >> 16));
            *earlier = cast(i16x8::from_i32x8_saturate(both >> 16));
        }
        for (place, &end) in (8 * eights.len()..).zip(rest) {
            let last = latest[usize::from(end)];
            (self.steps[place], self.earlier[place]) = (last.step(), last.earlier());
        }
        self.flags.resize(ends.len().div_ceil(8), 0);
        for (flags, steps) in self.flags.iter_mut().zip(self.steps.as_chunks().0) {
            *flags = flags_from(since, steps);
        }
        self.rounds.clear();
        self.rounds.push(round);
    }

    /// Lists the other rounds. `since` is an entry of the `log`.
    #[inline(never)]
    pub fn list_earlier(&mut self, log: &[Entry], since: u16) {
        let mut round = self.rounds[0].clone();
        loop {
            let next = round.end..round.end + self.choose(&round, since);
            if next.is_empty() {
                return;
            }
            let (earlier_before, earlier) = self.earlier[round.start..next.end].split_at_mut(round.len());
            let (synapses_before, chosen) = self.synapses[round.start..next.end].split_at_mut(round.len());
            let events =
                self.entries[next.clone()].iter_mut().zip(&mut self.steps[next.clone()]).zip(earlier);
            for (((entry, step), earlier), &place) in events.zip(&*chosen) {
                let number = earlier_before[usize::from(place)];
                let spike = log[usize::from(number)];
                (*entry, *step, *earlier) = (number, spike.step(), spike.earlier());
            }
            if round.start > 0 {
                chosen.iter_mut().for_each(|place| *place = synapses_before[usize::from(*place)]);
            }
            self.rounds.push(next.clone());
            round = next;
        }
    }

    /// Writes after a round's `synapses` the places in it of the events that follow another missed one, and counts them.
    fn choose(&mut self, round: &Range<usize>, since: u16) -> usize {
        self.make_room(round);
        self.earlier[round.end..][..8].fill(0);
        let eights = self.earlier[round.start..][..round.len().next_multiple_of(8)].as_chunks().0;
        let (chosen, mut first, mut count) = (&mut self.synapses[round.end..], u16x8::ZERO, 0);
        for eight in eights {
            let (places, ones) = ONES[usize::from(flags_from(since, eight))];
            chosen[count..][..8].copy_from_slice(&(first + cast::<_, u16x8>(places)).to_array());
            first += u16x8::splat(8);
            count += usize::from(ones);
        }
        count
    }
}
