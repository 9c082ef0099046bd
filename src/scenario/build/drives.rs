//! Incompressible drives and prescribed motions.

use super::{Builder, logs::keep_within};
use crate::machine::{Drive, DriveKind, Source};
use crate::quantity::Signal;
use crate::quantity::dimension::{FORCE, NONE, TIME};
use crate::scenario::reader::Section;

impl Builder<'_> {
    pub(super) fn read_drives(&mut self) {
        let mut is_driven = vec![false; self.machine.cylinders.len()];
        for section in self.root.tables("drive") {
            let Some(drive) = self.read_drive(&section) else { continue };
            let machine = &mut self.machine;
            let prescribes = !matches!(drive.kind, DriveKind::Characteristic(_));
            let travel = &mut machine.travels[drive.mechanism];
            let shares_cylinder =
                drive.cylinder.is_some_and(|own| std::mem::replace(&mut is_driven[own], true));
            if shares_cylinder
                || prescribes && travel.prescribed.replace(machine.drives.len()).is_some()
            {
                self.reader.fault(
                    section.place,
                    format!("drive `{}` moves what another drive already moves", section.name),
                    "keep one of the two",
                );
            }
            machine.drives.push(drive);
        }
    }

    fn read_drive(&mut self, section: &Section) -> Option<Drive> {
        let Some(form) = section.one_of(&["flow", "characteristic", "position", "velocity"]) else {
            self.reader.fault(
                section.place,
                format!("drive `{}` says nothing to do", section.name),
                "give `flow`, `characteristic`, `position` or `velocity`",
            );
            return None;
        };
        let by_cylinder = matches!(form, "flow" | "characteristic");
        let needed = [
            if by_cylinder { "cylinder" } else { "mechanism" },
            if form == "characteristic" { "command" } else { form },
        ];
        for name in ["cylinder", "mechanism", "command"] {
            match (needed.contains(&name), section.has(name)) {
                (true, false) => section.missing(name),
                (false, true) => section.fault(
                    name,
                    format!("a drive by `{form}` takes no `{name}`"),
                    format!("give `{}` and `{}`", needed[0], needed[1]),
                ),
                _ => {}
            }
        }
        let (mechanism, cylinder) = if by_cylinder {
            let cylinder = self.cylinder(section, "cylinder")?;
            if self.machine.cylinders[cylinder].is_piped() {
                section.fault("cylinder", "this cylinder is on the circuit, so it cannot have an incompressible drive too", "set its `cap` and `annulus` to \"tank\", or remove the drive");
            }
            (self.machine.linkage.owner_of_strut(cylinder)?, Some(cylinder))
        } else {
            let mechanism = self.mechanism(section, "mechanism")?;
            (
                mechanism,
                self.machine
                    .coordinate_cylinder(mechanism)
                    .filter(|&cylinder| !self.machine.cylinders[cylinder].is_piped()),
            )
        };
        let dim = self.machine.linkage.mechanisms[mechanism].dim();
        let (kind, input) = match form {
            "flow" => (DriveKind::Flow, self.input(section, form, form)),
            "position" => (DriveKind::Position, self.input_as(section, form, form, dim)),
            "velocity" => (DriveKind::Velocity, self.input_as(section, form, form, dim.over(TIME))),
            _ => {
                let curve = self.read_rows(section.get(form)?, section.key(form), [NONE, FORCE])?;
                (DriveKind::Characteristic(curve), self.input(section, "command", "command"))
            }
        };
        let chamber = section.choice("chamber").unwrap_or(0);
        let drive =
            Drive { name: section.name.to_owned(), mechanism, cylinder, chamber, kind, input };
        if form != "characteristic" {
            self.timed(section, form, input)?;
            self.take_logged_motion(section, form, &drive);
        }
        if form == "position" {
            self.check_position(section, input, mechanism);
        }
        Some(drive)
    }

    fn check_position(&mut self, section: &Section, input: usize, index: usize) {
        let machine = &mut self.machine;
        let (own_cylinder, travel) =
            (machine.coordinate_cylinder(index), machine.travel_scale(index));
        let (mut least, mut most) = (f64::NEG_INFINITY, f64::INFINITY);
        for stop in &machine.travels[index].stops {
            match (stop.cylinder.is_none() || stop.cylinder == own_cylinder, stop.side > 0.0) {
                (true, true) => most = most.min(stop.limit),
                (true, false) => least = least.max(stop.limit),
                (false, _) => {}
            }
        }
        let Source::Time(signal) = &mut machine.inputs[input].source else { return };
        if let (Signal::Fitted(spline), true) = (&mut *signal, least < most) {
            keep_within(spline, [least, most], travel);
        }
        if !signal.steps(f64::INFINITY).is_empty() {
            section.fault("position", "a position cannot have a step", "give the change some time");
        }
        let (low, high) = signal.bounds();
        if least - low > 1e-11 || high - most > 1e-11 {
            let limit = if least - low > 1e-11 { least } else { most };
            section.fault(
                "position",
                format!(
                    "the position goes past the stop at {}",
                    machine.linkage.mechanisms[index].show(limit)
                ),
                "keep it within the stroke and the stops",
            );
        }
    }
}
