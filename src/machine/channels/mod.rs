//! Every channel that a machine has, and how to read it from an `Instant`.

mod beams;
mod checks;
mod circuit;
mod cushions;
mod cylinders;
mod freedoms;
mod losses;
mod mechanics;
mod motors;
mod origin;

pub use origin::{Origin, Tap};

use super::{Instant, Machine, Trouble};
use crate::quantity::{Dim, ExprError, dimension::TIME};
use crate::results::{ChannelInfo, Measures};
use crate::text::suggest;
use std::collections::HashSet;
use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Run,
    Analysis,
}

/// What must be computed before a channel can be read. Nothing is computed unless it is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs(u16);

impl Needs {
    /// Only a run's state: positions, speeds and node pressures.
    pub const STATE: Needs = Needs(0);
    pub const MOTION: Needs = Needs(1);
    pub const FORCES: Needs = Needs(1 | 2);
    pub const REACTIONS: Needs = Needs(1 | 2 | 4);
    pub const ENERGY: Needs = Needs(1 | 8);
    pub const PRESSURES: Needs = Needs(1 | 16);
    pub const CAPACITY: Needs = Needs(1 | 32);
    /// Where the dead points are.
    pub const REACH: Needs = Needs(64);
    /// The slopes of the reduced masses of several freedoms.
    pub const SLOPES: Needs = Needs(1 | 128);
    /// Each part's dissipated energy, which must be followed from the start of a run.
    pub const LOSSES: Needs = Needs(1 | 8 | 256);

    pub fn includes(self, other: Needs) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn and(self, other: Needs) -> Needs {
        Needs(self.0 | other.0)
    }

    pub fn of(probes: &[Probe]) -> Needs {
        probes.iter().fold(Needs::STATE, |needs, probe| needs.and(probe.needs))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Shown {
    /// A freedom's.
    Position(usize),
    Speed(usize),
    /// Among the circuit's states. It is shown no lower than the vapour pressure.
    Pressure(usize),
}

/// One channel. It holds indices only, so it serves every case of a sweep that has no beam.
#[derive(Clone)]
pub struct Probe {
    pub info: ChannelInfo,
    pub dim: Dim,
    pub needs: Needs,
    /// The state that it shows just as it is.
    pub shows: Option<Shown>,
    read: Arc<dyn Fn(&Instant) -> f64 + Send + Sync>,
}

impl std::fmt::Debug for Probe {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.info.name)
    }
}

impl Probe {
    #[inline]
    pub fn read(&self, now: &Instant) -> f64 {
        // Adding zero turns -0 into 0.
        (self.read)(now) + 0.0
    }
}

impl Instant<'_> {
    /// Replaces `row` by these channels' values, which must all be finite.
    #[inline]
    pub fn read_all(&self, probes: &[Probe], row: &mut Vec<f64>) -> Result<(), Trouble> {
        row.clear();
        row.extend(probes.iter().map(|probe| probe.read(self)));
        if row.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Trouble::NotFinite) }
    }
}

/// The first channel is the axis: `time`, or the first mechanism's position.
pub struct Catalog {
    pub purpose: Purpose,
    pub probes: Vec<Probe>,
    names: HashMap<String, usize>,
    /// The parts that it is kept to, if it is.
    owners: Option<HashSet<String>>,
    /// Whether the channel that was last offered is the last of them.
    has_added: bool,
}

/// Metrics and requirements, with the channels that they read.
#[derive(Clone, Default)]
pub struct Watch {
    pub measures: Measures,
    pub probes: Vec<Probe>,
}

impl Catalog {
    pub fn new(machine: &Machine, purpose: Purpose) -> Self {
        Self::of_parts(machine, purpose, None)
    }

    /// Only the channels of some parts, which costs a sweep less.
    pub fn of_parts(machine: &Machine, purpose: Purpose, owners: Option<HashSet<String>>) -> Self {
        let mut catalog =
            Self { purpose, probes: Vec::new(), names: HashMap::new(), owners, has_added: false };
        if purpose == Purpose::Run {
            catalog.add_named("time".into(), TIME, Needs::STATE, |now| now.time);
        }
        catalog.add_mechanics(machine);
        catalog.add_motors(machine);
        catalog.add_checks(machine);
        if purpose == Purpose::Run {
            catalog.add_cushions(machine);
            catalog.add_circuit(machine);
            catalog.add_losses(machine);
        }
        let mut is_shown = vec![purpose == Purpose::Run; machine.inputs.len()];
        if purpose == Purpose::Analysis {
            machine.static_inputs().into_iter().for_each(|input| is_shown[input] = true);
        }
        // An input that some part already shows, such as a pump's flow, is not listed twice.
        for (index, input) in machine.inputs.iter().enumerate() {
            if is_shown[index] && input.role.is_shown() {
                catalog.add_named(input.channel.clone(), input.dim, Needs::MOTION, move |now| {
                    now.inputs[index]
                });
            }
        }
        catalog
    }

    fn is_run(&self) -> bool {
        self.purpose == Purpose::Run
    }

    fn add(
        &mut self,
        owner: &str,
        field: &str,
        dim: Dim,
        needs: Needs,
        read: impl Fn(&Instant) -> f64 + Send + Sync + 'static,
    ) {
        self.has_added = false;
        if self.wants(owner) {
            self.add_named(format!("{owner}.{field}"), dim, needs, read);
        }
    }

    fn wants(&self, name: &str) -> bool {
        self.owners.as_ref().is_none_or(|own| own.contains(name.split('.').next().unwrap_or(name)))
    }

    fn add_named(
        &mut self,
        name: String,
        dim: Dim,
        needs: Needs,
        read: impl Fn(&Instant) -> f64 + Send + Sync + 'static,
    ) {
        self.has_added = false;
        if self.wants(&name)
            && let Entry::Vacant(entry) = self.names.entry(name.clone())
        {
            self.has_added = true;
            entry.insert(self.probes.len());
            let is_energy = name.starts_with("energy.") || needs == Needs::LOSSES;
            let unit = if is_energy { "J".to_owned() } else { dim.si_unit() };
            self.probes.push(Probe {
                info: ChannelInfo { name, unit },
                dim,
                needs,
                shows: None,
                read: Arc::new(read),
            });
        }
    }

    /// Says what the channel that was last added shows, if a run's state alone gives it.
    fn showing(&mut self, shown: Shown) {
        if let Some(probe) =
            self.probes.last_mut().filter(|probe| self.has_added && probe.needs == Needs::STATE)
        {
            probe.shows.get_or_insert(shown);
        }
    }

    pub fn get(&self, name: &str) -> Option<&Probe> {
        self.names.get(name).map(|&index| &self.probes[index])
    }

    pub fn find(&self, name: &str) -> Result<&Probe, ExprError> {
        self.get(name).ok_or_else(|| {
            let names = || self.probes.iter().map(|probe| probe.info.name.as_str());
            let owner = format!("{}.", name.split('.').next().unwrap_or_default());
            let siblings: Vec<&str> = names().filter(|known| known.starts_with(&owner)).collect();
            let mend = match crate::text::nearest(name, names()) {
                Some(near) if strsim::osa_distance(name, near) <= 2 || siblings.is_empty() => {
                    suggest(name, [near])
                }
                _ if siblings.is_empty() => suggest(name, names()),
                _ => format!("choose from {}", crate::text::list(siblings)),
            };
            let command = if self.is_run() { "run" } else { "analyze" };
            ExprError::new(format!("`{command}` has no channel `{name}`"), mend)
        })
    }
}
