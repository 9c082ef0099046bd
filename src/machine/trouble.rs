//! Why the equations have no solution, and how to tell a user.

use super::{Instant, Trouble};

impl Instant<'_> {
    /// What a user should know of the singular positions that a mechanism has met within a range.
    pub fn singular_warnings(&self, index: usize, [low, high]: [f64; 2]) -> Vec<String> {
        let (track, parts) = (&self.tracks[index], &self.machine.linkage.parts);
        let warn = |(position, group, through): (f64, usize, bool)| {
            let (place, group) =
                (track.mechanism.show(position), track.mechanism.groups[group].describe(parts));
            match through {
                true => format!(
                    "{group} passes a change point at {place} and is kept on its smooth branch; a real linkage may fold there, and its pin forces near it grow without bound"
                ),
                false => format!(
                    "{group} is almost singular at {place}: it turns sharply there, and a slight change of length would change its motion; for a parallelogram, make opposite sides exactly equal"
                ),
            }
        };
        track.singular_passes(low, high).into_iter().map(warn).collect()
    }

    /// The cause and the mend.
    pub fn explain(&self, trouble: Trouble) -> (String, String) {
        let place = |index: usize| {
            let mechanism = self.tracks[index].mechanism;
            format!(
                "mechanism `{}` at {}",
                mechanism.name,
                mechanism.show(self.mechanisms[index].travel.value)
            )
        };
        let (cause, mend) = match trouble {
            Trouble::OutOfReach(index, position) => return self.tracks[index].explain(position),
            Trouble::NoMass(index) => (
                format!(
                    "{} has no mass that moves, so its acceleration is undefined",
                    place(index)
                ),
                "give its bodies a `mass` or an `inertia`, or prescribe its motion with a [drive]",
            ),
            Trouble::Jammed(index) => (
                format!("{} is jammed by the friction in its pins", place(index)),
                "keep further from the dead point, or lessen the pins' friction or diameter",
            ),
            Trouble::NoLeverage(index) => (
                format!(
                    "the cylinder cannot move {}: it is at its dead point or locked by friction",
                    place(index)
                ),
                "keep the stroke short of it, or move the cylinder's pins",
            ),
            Trouble::NotFinite => (
                "a value grew beyond all bounds".to_owned(),
                "check the sizes and units of the inputs",
            ),
        };
        (cause, mend.to_owned())
    }
}
