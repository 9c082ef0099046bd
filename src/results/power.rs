//! Where the power of a run went: each part's loss, and the circuit's efficiency. All is in joules.

use super::{Cell, Table};
use serde::{Deserialize, Serialize};

/// So many losses are listed singly, and the others by their kind.
const LISTED: usize = 10;
/// Losses of a smaller share are listed as one.
const SLIGHT: f64 = 5e-4;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PowerFigures {
    /// The largest first.
    pub losses: Vec<Loss>,
    /// If a cylinder or a motor is on the circuit.
    pub circuit: Option<CircuitBalance>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Loss {
    pub part: String,
    /// The part's table in a scenario.
    pub kind: String,
    pub cause: String,
    pub energy: f64,
    /// Of all the heat.
    pub share: f64,
    /// Whether it counts against the circuit's efficiency.
    pub in_circuit: bool,
}

/// The first two come in, and are as much as the next four.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CircuitBalance {
    /// By the pumps' shafts and the sources, and by the loads that drive their actuators.
    pub supplied: f64,
    pub overrun: f64,
    pub useful: f64,
    pub dissipated: f64,
    /// The gain of the oil and the accumulators.
    pub stored: f64,
    /// Back to the pumps' shafts and the sources.
    pub regenerated: f64,
    /// What is supplied, less what of it is still stored.
    pub drawn: f64,
    /// `useful` over `drawn`, or the reason why that means nothing.
    pub efficiency: Option<f64>,
    pub reason: String,
}

impl Loss {
    /// As "relief, throttling".
    pub fn how(&self) -> String {
        match self.kind.is_empty() {
            true => String::new(),
            false => format!("{}, {}", self.kind.replace('_', " "), self.cause),
        }
    }

    /// Several as one, under another name.
    fn sum(part: String, losses: &[&Loss]) -> Loss {
        let (energy, share) =
            losses.iter().fold((0.0, 0.0), |sum, own| (sum.0 + own.energy, sum.1 + own.share));
        Loss { part, energy, share, ..losses[0].clone() }
    }
}

impl PowerFigures {
    /// A few rows that add up to the whole, however large the machine.
    pub fn digest(&self) -> Vec<Loss> {
        let listed =
            self.losses.iter().take(LISTED).take_while(|loss| loss.share >= SLIGHT).count();
        let mut groups: Vec<Vec<&Loss>> = Vec::new();
        for loss in &self.losses[listed..] {
            let is_alike = |own: &Loss| {
                (&own.kind, &own.cause, own.in_circuit)
                    == (&loss.kind, &loss.cause, loss.in_circuit)
            };
            match groups.iter_mut().find(|group| is_alike(group[0])) {
                Some(group) => group.push(loss),
                None => groups.push(vec![loss]),
            }
        }
        let (mut rows, mut slight) = (self.losses[..listed].to_vec(), Vec::new());
        for group in groups {
            let name = match group[..] {
                [only] => only.part.clone(),
                _ => format!("{} more", group.len()),
            };
            match Loss::sum(name, &group) {
                sum if sum.share.abs() >= SLIGHT => rows.push(sum),
                _ => slight.extend(group),
            }
        }
        rows[listed..].sort_by(|a, b| b.energy.total_cmp(&a.energy));
        match slight[..] {
            [] => {}
            [only] => rows.push(only.clone()),
            _ => {
                let sum = Loss::sum(format!("{} others", slight.len()), &slight);
                rows.push(Loss { kind: String::new(), cause: String::new(), ..sum })
            }
        }
        rows
    }

    pub(super) fn tables(&self) -> impl Iterator<Item = Table> {
        let rows = self.digest().into_iter().map(|loss| {
            let share = if loss.share.abs() < 1e-6 { 0.0 } else { loss.share };
            let share = Cell::value(share, "share");
            vec![
                Cell::text(&loss.part),
                Cell::text(loss.how()),
                Cell::value(loss.energy, "J"),
                share,
            ]
        });
        let losses = Table::new("Where the power goes", &["part", "loss", "heat", "share"], rows);
        [losses].into_iter().chain(self.circuit.as_ref().map(CircuitBalance::table))
    }
}

impl CircuitBalance {
    /// What comes in, and what goes out: each with its name, and without what is next to nothing.
    pub fn sides(&self) -> [Vec<(&'static str, f64)>; 2] {
        let mut sides = [
            vec![
                ("from the supply", self.supplied),
                ("from overrunning loads", self.overrun),
                ("out of store", -self.stored),
            ],
            vec![
                ("useful work", self.useful),
                ("heat", self.dissipated),
                ("into store", self.stored),
                ("back to the supply", self.regenerated),
            ],
        ];
        let most = sides.iter().flatten().map(|own| own.1).fold(0.0, f64::max);
        sides.iter_mut().for_each(|side| side.retain(|own| own.1 > 1e-5 * most));
        sides
    }

    fn table(&self) -> Table {
        let [inward, outward] = self.sides();
        let rows = [("in", inward), ("out", outward)].into_iter().flat_map(|(way, side)| {
            side.into_iter().map(move |(name, energy)| {
                vec![Cell::text(format!("{way}: {name}")), Cell::value(energy, "J")]
            })
        });
        let mut table = Table::new("The circuit's energy", &[], rows);
        let note = match self.efficiency {
            Some(_) => {
                let drawn = Cell::text("drawn from the supply and the store");
                table.rows.push(vec![drawn, Cell::value(self.drawn, "J")]);
                "the useful work, over what is drawn".to_owned()
            }
            None => format!("it has none: {}", self.reason),
        };
        let efficiency = Cell::value(self.efficiency, "share");
        table.rows.push(vec![Cell::text("efficiency"), efficiency, Cell::text(note)]);
        table
    }
}
