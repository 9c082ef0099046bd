//! Incompressible drives and prescribed motions.

use super::{Builder, logs::keep_within};
use crate::linkage::Coordinate;
use crate::machine::{Drive, DriveKind, Source};
use crate::quantity::Signal;
use crate::quantity::dimension::{FORCE, NONE, TIME};
use crate::scenario::reader::Section;

impl<'r> Builder<'r> {
    pub(super) fn read_drives(&mut self) {
        let mut is_driven = vec![false; self.machine.cylinders.len()];
        for section in self.root.tables("drive") {
            let Some(drive) = self.read_drive(&section) else { continue };
            let machine = &mut self.machine;
            let mut travel = drive.freedom.map(|freedom| &mut machine.travels[freedom]);
            if travel.as_ref().is_some_and(|travel| travel.is_balanced) {
                let cause = format!(
                    "drive `{}` prescribes a coordinate that starts at \"balance\"",
                    section.name
                );
                self.reader.fault(section.place, cause, "give that coordinate's `start`");
            }
            let shares_cylinder =
                drive.cylinder.is_some_and(|own| std::mem::replace(&mut is_driven[own], true));
            if shares_cylinder
                || travel
                    .as_mut()
                    .is_some_and(|travel| travel.prescribed.replace(machine.drives.len()).is_some())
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

    fn read_drive(&mut self, section: &Section<'r>) -> Option<Drive> {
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
            if by_cylinder {
                "cylinder"
            } else if section.has("coordinate") {
                "coordinate"
            } else {
                "mechanism"
            },
            if form == "characteristic" { "command" } else { form },
        ];
        for name in ["cylinder", "mechanism", "coordinate", "command"] {
            match (needed.contains(&name), section.has(name)) {
                _ if name == "mechanism" && needed[0] == "coordinate" => {}
                (true, false) => section.missing(name),
                (false, true) => section.fault(
                    name,
                    format!("a drive by `{form}` takes no `{name}`"),
                    format!("give `{}` and `{}`", needed[0], needed[1]),
                ),
                _ => {}
            }
        }
        let (mechanism, freedom, cylinder) = if by_cylinder {
            let cylinder = self.cylinder(section, "cylinder")?;
            if self.machine.cylinders[cylinder].is_piped() {
                section.fault("cylinder", "this cylinder is on the circuit, so it cannot have an incompressible drive too", "set its `cap` and `annulus` to \"tank\", or remove the drive");
            }
            let index = self.machine.linkage.owner_of_strut(cylinder)?;
            let own = &self.machine.linkage.mechanisms[index];
            let slot =
                if own.is_coupled() { own.slot_of(Coordinate::Length(cylinder)) } else { Some(0) };
            (index, slot.filter(|_| form == "flow").map(|slot| own.freedoms[slot]), Some(cylinder))
        } else {
            let (machine, freedom) = (&self.machine, self.driven_freedom(section)?);
            let cylinder = machine
                .coordinate_cylinder(freedom)
                .filter(|&own| !machine.cylinders[own].is_piped());
            (machine.linkage.freedoms[freedom].mechanism, Some(freedom), cylinder)
        };
        let dim = self.machine.linkage.freedoms[freedom.unwrap_or(mechanism)].coordinate.dim();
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
        if chamber == 1
            && cylinder.is_some_and(|own| self.machine.cylinders[own].telescope.is_some())
        {
            section.fault("chamber", "a telescopic cylinder has no annulus", "remove `chamber`");
        }
        let drive = Drive {
            name: section.name.to_owned(),
            mechanism,
            freedom,
            cylinder,
            chamber,
            kind,
            input,
        };
        if form != "characteristic" {
            self.take_logged_motion(section, form, &drive);
        }
        if let ("position", Some(freedom)) = (form, freedom) {
            self.check_position(section, input, freedom);
        }
        Some(drive)
    }

    fn driven_freedom(&self, section: &Section) -> Option<usize> {
        let linkage = &self.machine.linkage;
        let mechanism = if section.has("mechanism") {
            Some(self.mechanism(section, "mechanism")?)
        } else {
            None
        };
        let freedoms = mechanism.map_or_else(
            || (0..linkage.freedoms.len()).collect(),
            |own| linkage.mechanisms[own].freedoms.clone(),
        );
        let names: Vec<String> = freedoms
            .iter()
            .map(|&own| linkage.freedoms[own].coordinate.name(&linkage.parts))
            .collect();
        if section.has("coordinate") {
            return section
                .choose("coordinate", "coordinate", names.iter().map(String::as_str))
                .map(|own| freedoms[own]);
        }
        if mechanism.is_some() && freedoms.len() > 1 {
            let cause = format!(
                "drive `{}` does not say which of its mechanism's coordinates it prescribes",
                section.name
            );
            section.fault(
                "mechanism",
                cause,
                format!("add `coordinate`, and choose from {}", crate::text::list(&names)),
            );
            return None;
        }
        mechanism
    }

    fn check_position(&mut self, section: &Section, input: usize, index: usize) {
        let machine = &mut self.machine;
        let ([least, most], travel) = (machine.limits(index), machine.travel_scale(index));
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
                    machine.linkage.freedoms[index].coordinate.show(limit)
                ),
                "keep it within the stroke and the stops",
            );
        }
    }
}
