//! The accounts of the dissipated energy: one for each way in which each part loses power.

use super::{Instant, Machine};

/// Each holds its part's index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Account {
    Device(usize),
    Line(usize),
    CylinderFriction(usize),
    Cushion(usize),
    MotorFriction(usize),
    Stop(Struck),
    Spring(usize),
    Hinge(usize),
    Beam(usize),
    Contact(usize),
    Pin(usize),
}

/// What takes the energy of an impact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Struck {
    Cylinder(usize),
    /// A coordinate's own stop, or the step of a table that holds it.
    Freedom(usize),
}

/// Some parts, and the account of one of them.
type Kind = (std::ops::Range<usize>, fn(usize) -> Account);

impl Account {
    /// They depend on the parts alone, and not on their figures, so all cases of a sweep share them.
    pub fn all_of(machine: &Machine) -> Vec<Self> {
        let (circuit, cylinders) = (&machine.circuit, machine.cylinders.len());
        let first_hinge = machine.beams.last().map_or(0, |beam| beam.hinges.end);
        let kinds: [Kind; 12] = [
            (0..circuit.devices.len(), Self::Device),
            (0..circuit.lines.len(), Self::Line),
            (0..cylinders, Self::CylinderFriction),
            (0..cylinders, Self::Cushion),
            (0..cylinders, |own| Self::Stop(Struck::Cylinder(own))),
            (0..machine.motors.len(), Self::MotorFriction),
            (0..machine.travels.len(), |own| Self::Stop(Struck::Freedom(own))),
            (0..machine.springs.len(), Self::Spring),
            (first_hinge..machine.hinges.len(), Self::Hinge),
            (0..machine.beams.len(), Self::Beam),
            (0..machine.contacts.len(), Self::Contact),
            (0..machine.linkage.parts.pins.len(), Self::Pin),
        ];
        kinds.into_iter().flat_map(|(parts, account)| parts.map(account)).collect()
    }

    /// Its part's name, that part's table in a scenario, and the cause of the loss.
    pub fn describe(self, machine: &Machine) -> (String, &'static str, &'static str) {
        let (parts, circuit) = (&machine.linkage.parts, &machine.circuit);
        let (name, kind, cause) = match self {
            Self::Device(own) => {
                let device = &circuit.devices[own];
                (&device.name, device.kind, device.law.loses_by())
            }
            Self::Line(own) => {
                let line = &circuit.lines[own];
                (
                    &line.name,
                    "line",
                    if line.wall.is_elastic() { "friction" } else { "friction and its wall" },
                )
            }
            Self::CylinderFriction(own) => (&parts.struts[own].name, "cylinder", "friction"),
            Self::Cushion(own) => (&parts.struts[own].name, "cylinder", "cushions"),
            Self::MotorFriction(own) => (&machine.motors[own].name, "motor", "friction"),
            Self::Stop(Struck::Cylinder(own)) => (&parts.struts[own].name, "cylinder", "stops"),
            Self::Stop(Struck::Freedom(own)) => {
                return (machine.linkage.freedom_name(own), "mechanism", "stops");
            }
            Self::Spring(own) => (&machine.springs[own].name, "spring", "damping"),
            Self::Hinge(own) => (&machine.hinges[own].name, "hinge", "damping"),
            Self::Beam(own) => (&machine.beams[own].name, "beam", "damping"),
            Self::Contact(own) => (&machine.contacts[own].name, "contact", "damping"),
            Self::Pin(own) => (&parts.points[parts.pins[own].point].name, "pin", "friction"),
        };
        (name.clone(), kind, cause)
    }

    /// Whether it lies between the supply and the rod of a cylinder or the body of a motor.
    pub fn is_in_circuit(self, machine: &Machine) -> bool {
        match self {
            Self::Device(_) | Self::Line(_) | Self::MotorFriction(_) => true,
            Self::CylinderFriction(own) | Self::Cushion(own) => machine.cylinders[own].is_piped(),
            _ => false,
        }
    }
}

/// Energies as they grow through the last stretch of a run, J.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The accounts, and then the two sums of the circuit.
    pub width: usize,
    pub times: Vec<f64>,
    /// For each of those times, every energy with its power.
    pub rows: Vec<[f64; 2]>,
    /// What impacts have taken so far: the cylinders' stops, and then the freedoms'.
    pub impacts: Vec<f64>,
}

impl Tally {
    /// The last columns, counted from the end.
    pub const USEFUL: usize = 2;
    pub const DRAWN: usize = 1;

    /// Hermite's cubic between the two times around it.
    pub fn at(&self, column: usize, time: f64) -> f64 {
        let next = self.times.partition_point(|&knot| knot <= time);
        let cell = |row: usize| self.rows[row * self.width + column];
        match next {
            _ if self.times.is_empty() => 0.0,
            0 => cell(0)[0],
            _ if next == self.times.len() => cell(next - 1)[0],
            _ => {
                let span = self.times[next] - self.times[next - 1];
                let (u, [from, to]) =
                    ((time - self.times[next - 1]) / span, [next - 1, next].map(cell));
                let (rise, v) = (to[0] - from[0], 1.0 - u);
                from[0] + u * (rise + v * (v * (span * from[1] - rise) - u * (span * to[1] - rise)))
            }
        }
    }
}

impl Instant<'_> {
    fn place_of(&self, struck: Struck) -> usize {
        match struck {
            Struck::Cylinder(own) => own,
            Struck::Freedom(own) => self.cylinders.len() + own,
        }
    }

    /// Books energy that is lost in no time.
    pub fn book_impact(&mut self, struck: Struck, energy: f64) {
        let place = self.place_of(struck);
        self.tally.impacts.resize(self.cylinders.len() + self.freedoms.len(), 0.0);
        self.tally.impacts[place] += energy;
    }

    /// What an account in this column has lost so far. A line on its grid keeps its own record.
    pub fn dissipated_by(&self, column: usize, account: Account) -> f64 {
        let apart = match account {
            Account::Line(own) => self.flows.lines[own].wave.dissipated,
            Account::Stop(own) => {
                self.tally.impacts.get(self.place_of(own)).copied().unwrap_or(0.0)
            }
            _ => 0.0,
        };
        self.tally.at(column, self.time) + apart
    }
}
