//! The dyads with a sliding pair, in closed form. With R for a pin and P for a slider, RPR is a
//! `Slot`. RRP, PRP and RPP are a `Carriage`, as is a slider that the coordinate's cylinder pushes.

mod carriage;
mod grounded;
mod slot;
#[cfg(test)]
mod tests;
mod turning;

use super::loops::Placement;
use super::mobility::Constraint;
use super::motion::{Link, Motion, Placed};
use super::{Parts, Seed};
use carriage::Carriage;
use grounded::Grounded;
use slot::Slot;
use turning::Turning;

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum SliderDyad {
    /// Blocks on pins already placed, which only take their guides' angles.
    Turning(Turning),
    Carriage(Turning, Carriage),
    /// A carriage, and a quicker way to place it.
    Grounded(Grounded, Carriage),
    Slot(Slot),
}

/// What of a group is still to be accounted for, while its closed form is sought.
struct Remainder<'a> {
    parts: &'a Parts,

    /// Those whose angle is not known beforehand.
    swinging: Vec<usize>,
    /// Those whose angle is, but which hang on no point yet.
    aligned: Vec<usize>,
    constraints: Vec<Constraint>,
    placed: Placed<'a>,
}

impl Remainder<'_> {
    fn anchor_of(&self, body: usize) -> Option<usize> {
        self.parts.bodies[body].points.iter().map(|own| own.0).find(|&point| self.placed.has(point))
    }

    /// Hangs a body on one point, which accounts for its pins there and at all that it places.
    fn hang(&mut self, body: usize, anchor: usize) -> Link {
        let link = Link::new(self.parts, body, anchor, &mut self.placed);
        for point in link.places.iter().map(|place| place.0).chain([anchor]) {
            self.constraints.retain(|other| *other != Constraint::Hold { body, point });
        }
        link
    }

    /// Hangs every aligned body that has a placed point, or comes to have one.
    fn hang_aligned(&mut self) -> Vec<Link> {
        let mut links = Vec::new();
        while let Some((body, anchor)) =
            self.aligned.iter().find_map(|&body| Some((body, self.anchor_of(body)?)))
        {
            self.aligned.retain(|&other| other != body);
            links.push(self.hang(body, anchor));
        }
        links
    }
}

impl SliderDyad {
    /// `None` if the group is of no such form.
    pub fn new(
        parts: &Parts,

        bodies: &[usize],
        constraints: &[Constraint],
        placed: &Placed,
    ) -> Option<Self> {
        let mut rest = Remainder {
            parts,
            swinging: bodies.to_vec(),
            aligned: Vec::new(),
            constraints: constraints.to_vec(),
            placed: placed.clone(),
        };
        let turning = Turning::new(&mut rest);
        let slot = constraints.iter().find_map(|constraint| match *constraint {
            Constraint::OnGuide(slider) => {
                rest.swinging.contains(&parts.sliders[slider].guide).then_some(slider)
            }
            _ => None,
        });
        let dyad = match slot {
            Some(slider) if turning.is_empty() => Self::Slot(Slot::new(&mut rest, slider)?),
            Some(_) => return None,
            None if rest.constraints.is_empty() => Self::Turning(turning),
            None => {
                let carriage = Carriage::new(&mut rest)?;
                match carriage.grounded(parts, &turning) {
                    Some(grounded) => Self::Grounded(grounded, carriage),
                    None => Self::Carriage(turning, carriage),
                }
            }
        };
        let is_whole =
            rest.swinging.is_empty() && rest.aligned.is_empty() && rest.constraints.is_empty();
        is_whole.then_some(dyad)
    }

    /// One for each way in which it can be assembled.
    pub fn sides(&self) -> &'static [f64] {
        match self {
            Self::Turning(_) => &[1.0],
            Self::Carriage(_, carriage) if !carriage.has_sides() => &[1.0],
            _ => &[1.0, -1.0],
        }
    }

    /// Places it so that its clearance has the sign of `side`, if it has two. False if it cannot close.
    #[inline(always)]
    pub fn solve(&self, motion: &mut Motion, seed: Seed, side: f64) -> bool {
        match self {
            Self::Grounded(grounded, _) => grounded.solve(motion, seed, side),
            _ => self.solve_any(motion, seed, side),
        }
    }

    /// Kept apart, so that the commonest form does not pay for the others' registers.
    #[inline(never)]
    fn solve_any(&self, motion: &mut Motion, seed: Seed, side: f64) -> bool {
        match self {
            Self::Grounded(grounded, _) => grounded.solve(motion, seed, side),
            Self::Turning(turning) => {
                turning.solve(motion, seed);
                true
            }
            Self::Carriage(turning, carriage) => {
                turning.solve(motion, seed);
                carriage.solve(motion, seed, side)
            }
            Self::Slot(slot) => slot.solve(motion, side),
        }
    }

    /// After `solve`: how far it is from singular, from 0 to ±1.
    pub fn clearance(&self, motion: &Motion) -> f64 {
        match self {
            Self::Turning(_) => 1.0,
            Self::Carriage(_, carriage) | Self::Grounded(_, carriage) => carriage.clearance(motion),
            Self::Slot(slot) => slot.clearance(motion),
        }
    }

    /// The side that is nearer to a guess.
    pub fn side_of(
        &self,
        motion: &mut Motion,
        seed: Seed,
        guess: &dyn Fn(usize) -> Placement,
    ) -> f64 {
        let mut miss = |side: f64| match self {
            _ if !self.solve(motion, seed, side) => f64::INFINITY,
            Self::Turning(_) => 0.0,
            Self::Carriage(_, carriage) | Self::Grounded(_, carriage) => {
                carriage.miss(motion, guess)
            }
            Self::Slot(slot) => slot.miss(motion, guess),
        };
        if miss(-1.0) < miss(1.0) { -1.0 } else { 1.0 }
    }
}
