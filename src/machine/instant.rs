//! The workspace of a machine: its pose, inputs and applied forces at one instant.

use super::design::Statics;
use super::inputs::Command;
use super::{DriveKind, Machine, Reading, Regime, Source, Trouble};
use crate::hydraulics::Flows;
use crate::linkage::{Loads, Motion, Reactions, Reduced, Track, Vec2, dot, length};
use crate::quantity::{Jet, Piece, Signal};

#[derive(Clone, Copy, Debug, Default)]
pub struct MechanismState {
    /// The coordinate, with its derivatives by time.
    pub travel: Jet,
    pub reduced: Reduced,
    pub regime: Regime,
    /// The generalised force of all but dry friction and rigid stops, less `m' S'² / 2`.
    pub applied: f64,
    /// The most that dry friction can resist with, as a generalised force.
    pub friction: f64,
    /// The share of that which acts against a positive step: ±1 when sliding.
    pub sense: f64,
    /// The generalised force that a rigid stop takes.
    pub on_stop: f64,
    /// What a prescribed motion needs: a cylinder's thrust, or else a generalised force.
    pub effort: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CylinderState {
    pub thrust: f64,
    /// Against extension.
    pub drag: f64,
    pub seal_friction: f64,
    /// An elastic or a rigid stop's push on the piston, towards extension.
    pub from_stop: f64,
    /// Thrust less friction.
    pub force: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signals {
    Level,
    Ramping,
    Swinging,
}

/// In joules.
#[derive(Clone, Copy, Debug, Default)]
pub struct Energy {
    pub kinetic: f64,
    pub potential: f64,
    pub supplied: f64,
    pub dissipated: f64,
    pub residual: f64,
}

pub struct Instant<'a> {
    pub machine: &'a Machine,
    pub time: f64,
    pub inputs: Vec<f64>,
    pub controls: Vec<Command>,
    pub motion: Motion,
    pub tracks: Vec<Track<'a>>,
    pub mechanisms: Vec<MechanismState>,
    pub cylinders: Vec<CylinderState>,
    /// Each spring's length and tension.
    pub springs: Vec<[f64; 2]>,
    /// Each contact's depth and force.
    pub contacts: Vec<[f64; 2]>,
    pub loads: Loads,
    pub reactions: Reactions,
    pub flows: Flows<'a>,
    /// Mechanical power from outside, and lost, W.
    pub supplied: f64,
    pub dissipated: f64,
    /// Filled by a run, when asked for.
    pub energy: Energy,
    pub cavities: Vec<f64>,
    /// Filled by an analysis, when asked for.
    pub statics: Statics,
    /// Each signal that varies, with its present piece.
    pieces: Vec<(usize, Piece)>,
    /// Whether any input depends on the state.
    pub has_feedback: bool,
    pub readings: Vec<Reading>,
}

impl<'a> Instant<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let linkage = &machine.linkage;
        let mut motion = Motion::new(&linkage.parts);
        let tracks = (0..linkage.mechanisms.len())
            .map(|index| Track::new(linkage, index, &mut motion))
            .collect();
        let mut instant = Self {
            machine,
            time: 0.0,
            inputs: vec![0.0; machine.inputs.len()],
            controls: vec![Command::default(); machine.controllers.len()],
            motion,
            tracks,
            mechanisms: vec![MechanismState::default(); linkage.mechanisms.len()],
            cylinders: vec![CylinderState::default(); machine.cylinders.len()],
            springs: vec![[0.0; 2]; machine.springs.len()],
            contacts: vec![[0.0; 2]; machine.contacts.len()],
            loads: Loads::new(&linkage.parts),
            reactions: Reactions::new(linkage),
            flows: Flows::new(&machine.circuit),
            supplied: 0.0,
            dissipated: 0.0,
            energy: Energy::default(),
            cavities: vec![0.0; machine.circuit.nodes.len()],
            statics: Statics::default(),
            pieces: Vec::new(),
            readings: Reading::all_of(machine),
            has_feedback: machine
                .inputs
                .iter()
                .any(|input| !matches!(input.source, Source::Time(_))),
        };
        instant.enter_pieces(0.0);
        instant.set_time(0.0);
        instant
    }

    /// Takes, of every signal, the piece that holds from `time` on.
    pub fn enter_pieces(&mut self, time: f64) {
        self.pieces.clear();
        for (index, input) in self.machine.inputs.iter().enumerate() {
            match &input.source {
                Source::Time(Signal::Constant(value)) => self.inputs[index] = *value,
                Source::Time(signal) => self.pieces.push((index, signal.piece_from(time))),
                _ => {}
            }
        }
    }

    /// The next corner of any signal, and the longest step that their shapes allow.
    pub fn horizon(&self) -> (f64, f64) {
        let nearer = |(end, step): (f64, f64), (_, piece): &(usize, Piece)| {
            (end.min(piece.end), step.min(piece.longest_step()))
        };
        self.pieces.iter().fold((f64::INFINITY, f64::INFINITY), nearer)
    }

    /// What the liveliest signal of time does until the next corner.
    pub fn signals_are(&self) -> Signals {
        let is_sine = |input: usize| matches!(self.machine.inputs[input].source, Source::Time(Signal::Sine { amplitude, .. }) if amplitude != 0.0);
        let moves = |piece: &Piece| {
            let jet = piece.jet(0.5 * (self.time + piece.end.min(self.time + 1.0)));
            jet.first != 0.0 || jet.second != 0.0
        };
        match self.pieces.iter().any(|piece| is_sine(piece.0)) {
            true => Signals::Swinging,
            false if self.pieces.iter().any(|piece| moves(&piece.1)) => Signals::Ramping,
            false => Signals::Level,
        }
    }

    /// The signals of time that vary, as they stand now.
    pub fn timed_inputs(&self) -> impl Iterator<Item = f64> {
        self.pieces.iter().map(|piece| piece.1.value(self.time))
    }

    #[inline]
    pub fn set_time(&mut self, time: f64) {
        self.time = time;
        for (index, piece) in &self.pieces {
            self.inputs[*index] = piece.value(time);
        }
    }

    /// An input with its derivatives by time.
    pub fn input_jet(&self, input: usize) -> Jet {
        let piece = self.pieces.iter().find(|piece| piece.0 == input);
        piece.map_or(Jet::constant(self.inputs[input]), |piece| piece.1.jet(self.time))
    }

    /// Solves a mechanism's loops, and reduces its masses.
    #[inline]
    pub fn place(&mut self, index: usize, position: f64, velocity: f64) -> Result<(), Trouble> {
        let track = &mut self.tracks[index];
        track
            .place(&mut self.motion, position)
            .map_err(|_| Trouble::OutOfReach(index, position))?;
        let state = &mut self.mechanisms[index];
        state.travel = Jet { value: position, first: velocity, second: 0.0 };
        state.reduced = track.mechanism.reduce(&self.machine.linkage.parts, &self.motion);
        Ok(())
    }

    /// The travel of a body's mechanism; the ground's is zero.
    #[inline]
    pub fn travel_of_body(&self, body: usize) -> Jet {
        self.machine
            .linkage
            .owner_of_body(body)
            .map_or(Jet::default(), |index| self.mechanisms[index].travel)
    }

    #[inline]
    pub fn travel_of_point(&self, point: usize) -> Jet {
        self.machine
            .linkage
            .owner_of_point(point)
            .map_or(Jet::default(), |index| self.mechanisms[index].travel)
    }

    #[inline(always)]
    pub fn velocity(&self, point: usize) -> Vec2 {
        self.motion.points[point].first * self.travel_of_point(point).first
    }

    pub fn cylinder_speed(&self, strut: usize) -> f64 {
        let owner = self.machine.linkage.owner_of_strut(strut);
        owner.map_or(0.0, |index| {
            self.motion.struts[strut].length.first * self.mechanisms[index].travel.first
        })
    }

    pub fn angle(&self, body: usize) -> f64 {
        self.machine
            .linkage
            .owner_of_body(body)
            .map_or(0.0, |index| self.tracks[index].angle(&self.motion, body))
    }

    /// Springs, forces, torques and contacts, with their power.
    #[inline]
    pub fn apply_loads(&mut self) {
        let machine = self.machine;
        (self.supplied, self.dissipated) = (0.0, 0.0);
        self.loads.clear();
        for (index, spring) in machine.springs.iter().enumerate() {
            let [from, to] = spring.ends;
            let gap = self.motion.points[to].value - self.motion.points[from].value;
            let distance = length(gap);
            let direction = gap * (1.0 / distance.max(1e-100));
            let rate = dot(direction, self.velocity(to) - self.velocity(from));
            let tension = spring.stiffness * (distance - spring.length) + spring.damping * rate;
            self.loads.at_points.extend([(from, direction * tension), (to, direction * -tension)]);
            self.dissipated += spring.damping * rate * rate;
            self.springs[index] = [distance, tension];
        }
        for force in &machine.forces {
            let value = Vec2::new(self.inputs[force.x], self.inputs[force.y]);
            self.loads.at_points.push((force.at, value));
            self.supplied += dot(value, self.velocity(force.at));
        }
        for torque in &machine.torques {
            let value = self.inputs[torque.value];
            self.loads.torques.push((torque.body, value));
            self.supplied += value
                * self.motion.poses[torque.body].ratio
                * self.travel_of_body(torque.body).first;
        }
        for (index, contact) in machine.contacts.iter().enumerate() {
            let advance = self.input_jet(contact.advance);
            let depth = advance.value
                + dot(contact.normal, contact.through - self.motion.points[contact.at].value);
            let (force, lost) = contact
                .bumper
                .push(depth, advance.first - dot(contact.normal, self.velocity(contact.at)));
            self.loads.at_points.push((contact.at, contact.normal * force));
            self.supplied += force * advance.first;
            self.dissipated += lost;
            self.contacts[index] = [depth, force];
        }
    }

    /// Tells the circuit the chambers' volumes, and how fast they grow.
    #[inline]
    pub fn fill_chambers(&mut self) {
        self.flows.chambers.fill([0.0; 2]);
        for (track, state) in self.tracks.iter().zip(&self.mechanisms) {
            for &strut in &track.mechanism.struts {
                let (cylinder, length) =
                    (&self.machine.cylinders[strut], self.motion.struts[strut].length);
                for (chamber, sign) in [1.0, -1.0].into_iter().enumerate() {
                    let (sum, area) = (
                        &mut self.flows.chambers[cylinder.nodes[chamber]],
                        sign * cylinder.areas[chamber],
                    );
                    sum[0] += area * (length.value - cylinder.length[chamber]);
                    sum[1] += area * length.first * state.travel.first;
                }
            }
        }
    }

    /// Every cylinder's thrust, from its chambers' pressures or its drive's characteristic.
    #[inline]
    pub fn take_thrusts(&mut self) {
        for (cylinder, state) in self.machine.cylinders.iter().zip(&mut self.cylinders) {
            let [cap, annulus] = cylinder.nodes.map(|node| self.flows.pressures[node]);
            state.thrust = cap * cylinder.areas[0] - annulus * cylinder.areas[1];
        }
        for drive in &self.machine.drives {
            if let (DriveKind::Characteristic(curve), Some(strut)) = (&drive.kind, drive.cylinder) {
                self.cylinders[strut].thrust = curve.at(self.inputs[drive.input]);
                self.supplied += self.cylinders[strut].thrust * self.cylinder_speed(strut);
            }
        }
    }

    /// The kinetic energy, and the potential of gravity and of all that is elastic but the oil.
    pub fn mechanical_energy(&self) -> [f64; 2] {
        let machine = self.machine;
        let kinetic = self
            .mechanisms
            .iter()
            .map(|state| 0.5 * state.reduced.mass * state.travel.first.powi(2));
        let heights = self.mechanisms.iter().map(|state| state.reduced.potential);
        let springs = machine
            .springs
            .iter()
            .zip(&self.springs)
            .map(|(spring, state)| 0.5 * spring.stiffness * (state[0] - spring.length).powi(2));
        let contacts = machine
            .contacts
            .iter()
            .zip(&self.contacts)
            .map(|(contact, state)| contact.bumper.energy(state[0]));
        let stops =
            machine.cylinders.iter().zip(&self.motion.struts).filter_map(|(cylinder, span)| {
                Some(cylinder.bumper?.energy(cylinder.overtravel(span.length.value).0))
            });
        [kinetic.sum(), heights.chain(springs).chain(contacts).chain(stops).sum()]
    }

    /// Replaces `row` by these channels' values, which must all be finite.
    #[inline]
    pub fn read_all(&self, probes: &[super::Probe], row: &mut Vec<f64>) -> Result<(), Trouble> {
        row.clear();
        row.extend(probes.iter().map(|probe| probe.read(self)));
        if row.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Trouble::NotFinite) }
    }
}
