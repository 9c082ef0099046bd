//! Why the equations have no solution, and how to tell a user.

use super::{Instant, Sitting, Source, Trouble};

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
        let linkage = &self.machine.linkage;
        let place = |index: usize| {
            let mechanism = &linkage.mechanisms[index];
            let at: Vec<f64> =
                mechanism.freedoms.iter().map(|&own| self.freedoms[own].travel.value).collect();
            format!(
                "mechanism `{}` at {}",
                mechanism.name,
                mechanism.show_pose(&linkage.parts, &at)
            )
        };
        let (cause, mend) = match trouble {
            Trouble::OutOfReach(index, position) => {
                return match &self.couplings[index] {
                    Some(own) => own.chart.explain(linkage, &linkage.mechanisms[index]),
                    None => self.tracks[index].explain(position),
                };
            }
            Trouble::NoMass(freedom) => {
                let index = linkage.freedoms[freedom].mechanism;
                let moved = match self.couplings[index] {
                    Some(_) => {
                        format!("of its own for `{}` to move", linkage.freedom_name(freedom))
                    }
                    None => "that moves".to_owned(),
                };
                (
                    format!(
                        "{} has no mass {moved}, so its acceleration is undefined",
                        place(index)
                    ),
                    "give its bodies a `mass` or an `inertia`, or prescribe its motion with a [drive]",
                )
            }
            Trouble::Overdriven(index, seat) => {
                let name = match self.machine.seats[index][seat].sitting {
                    Sitting::Along(own) => own.name(&linkage.parts),
                    _ => linkage.mechanisms[index].name.clone(),
                };
                (
                    format!(
                        "in {}, the prescribed motion takes `{name}` through its stop or against another drive",
                        place(index)
                    ),
                    "keep the motion within the strokes, and prescribe each freedom only once",
                )
            }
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
            Trouble::Formula(input, why) => {
                let input = &self.machine.inputs[input];
                let text = if let Source::Formula(own) = &input.source { &*own.text } else { "" };
                (
                    format!("the formula of `{}`, \"{text}\", has no value: {why}", input.channel),
                    "keep what it reads within bounds with max(..), clamp(..) or if(..)",
                )
            }
            Trouble::NotFinite => (
                "a value grew beyond all bounds".to_owned(),
                "check the sizes and units of the inputs",
            ),
        };
        (cause, mend.to_owned())
    }
}
