//! `[capacity]`, `[vehicle]` and `[steering]`.

use super::Builder;
use crate::hydraulics::TANK;
use crate::linkage::{Chart, Frames, GROUND, Motion, Track, dot, left_of, length};
use crate::machine::{Capacity, Rating, Steering, Vehicle};
use crate::scenario::document::{Node, Value};
use crate::scenario::keys::Kind;
use crate::scenario::reader::Section;

impl<'r> Builder<'r> {
    pub(super) fn read_checks(&mut self) {
        let analysis =
            self.root.table("analysis").filter(|own| own.has("held_by") && self.reader.is_sound());
        let holders = analysis.map_or(&[][..], |analysis| analysis.list("held_by"));
        self.machine.named_holders =
            holders.iter().filter_map(|node| self.coordinate(node)).collect();
        self.machine.capacity =
            self.root.table("capacity").and_then(|section| self.read_capacity(&section));
        self.machine.vehicle =
            self.root.table("vehicle").map(|section| self.read_vehicle(&section));
        self.machine.steering =
            self.root.table("steering").and_then(|section| self.read_steering(&section));
    }

    fn read_capacity(&self, section: &Section) -> Option<Capacity> {
        let (linkage, parts) = (&self.machine.linkage, self.parts());
        let (pressure, payload) = (section.number("pressure"), self.body(section, "payload")?);
        let owner = linkage.owner_of_body(payload);
        if parts.bodies[payload].mass * parts.gravity == 0.0 {
            section.fault(
                "payload",
                "the payload has no weight, so there is no margin over it",
                "give that body a `weight`, and keep `gravity` above 0",
            );
        }
        let mechanism = &linkage.mechanisms[owner?];
        let named = self.cylinder(section, "cylinder");
        let cylinder =
            named.or(self.machine.travels[owner?].held_by).or(mechanism.struts.first().copied());
        let Some(cylinder) = cylinder.filter(|&cylinder| linkage.owner_of_strut(cylinder) == owner)
        else {
            section.fault(
                "cylinder",
                "no such cylinder lifts the payload",
                "name a cylinder of the payload's mechanism",
            );
            return None;
        };
        let mut at = Vec::new();
        for node in section.list("at") {
            let point = self.point_named(node)?;
            if linkage.owner_of_point(point) != owner {
                self.reader.fault(
                    &node.place,
                    "this point does not move with the payload",
                    "name a moving point of the payload's mechanism",
                );
            }
            let holders = &parts.points[point].holders;
            let body = if holders.contains(&payload) { payload } else { holders[0] };
            at.push((point, body, parts.bodies[body].arm(point)));
        }
        let (chamber, own) = (section.choice("chamber"), &self.machine.cylinders[cylinder]);
        let cylinder = if mechanism.is_coupled() { named } else { Some(cylinder) };
        if chamber.is_some() && cylinder.is_none() {
            section.fault(
                "chamber",
                "with several freedoms every cylinder counts, each by the chamber that lifts",
                "name the `cylinder` that this is for, or remove `chamber`",
            );
        } else if own.is_piped() && chamber.is_some_and(|chamber| own.nodes[chamber] == TANK) {
            section.fault(
                "chamber",
                "that chamber is open to the tank, so it holds no pressure",
                "put it on a node, or remove `chamber`",
            );
        }
        let mut capacity = Capacity { pressure, cylinder, chamber, payload, at, rating: None };
        if mechanism.is_coupled() && !section.has("rating") {
            return Some(capacity);
        }
        let Kind::Table(spec) = section.key("rating").kind else { return None };
        let empty = Node { value: Value::Table(Vec::new()), place: section.place.clone() };
        capacity.rating = self.read_rating(
            &section.table("rating").unwrap_or(self.reader.section("rating", &empty, spec)),
            &capacity,
        );
        if capacity.rating.is_none() && section.has("rating") {
            section.fault(
                "rating",
                "the hitch axis and the mast cannot be told",
                "name two different points of the payload as `axis` and `mast`",
            );
        }
        Some(capacity)
    }

    /// The load hangs square to the mast, on the side away from the links.
    fn read_rating(&self, section: &Section, capacity: &Capacity) -> Option<Rating> {
        let (linkage, parts) = (&self.machine.linkage, self.parts());
        let body = &parts.bodies[capacity.payload];
        let named = |key: &str| {
            section
                .choose(
                    key,
                    "point of the payload",
                    body.points.iter().map(|own| &*parts.points[own.0].name),
                )
                .map(|slot| body.points[slot].0)
        };
        let pins: Vec<usize> = body
            .points
            .iter()
            .map(|own| own.0)
            .filter(|&point| parts.is_pin(point) && !parts.is_fixed(point))
            .collect();
        let axis = named("axis").or(capacity
            .at
            .iter()
            .map(|at| at.0)
            .find(|point| pins.len() == 2 && pins.contains(point)))?;
        let mast =
            named("mast").or(pins.iter().copied().find(|&pin| pin != axis && pins.len() == 2))?;
        let up = body.arm(mast) - body.arm(axis);
        let across = Some(left_of(up) / length(up)).filter(|across| across.is_finite())?;

        let mechanism = &linkage.mechanisms[linkage.owner_of_body(capacity.payload)?];
        let [x, y, angle] = mechanism.assembly.placements
            [mechanism.bodies.iter().position(|&own| own == capacity.payload)?];
        let turn = crate::linkage::Vec2::cis(angle);
        let pivots = parts.bodies[GROUND].points.iter().filter(|own| {
            parts.points[own.0].holders.iter().any(|holder| mechanism.bodies.contains(holder))
        });
        let axis_place = crate::linkage::Vec2::new(x, y) + turn * body.arm(axis);
        let mut anchors: Vec<_> = pivots.map(|pivot| pivot.1).collect();
        if mechanism.is_coupled() {
            // The links may hang on a chassis that moves, so their own centres tell their side.
            let is_link = |&(&own, _): &(&usize, _)| {
                own != capacity.payload
                    && [axis, mast].iter().any(|&pin| parts.points[pin].holders.contains(&own))
            };
            let links = mechanism.bodies.iter().zip(&mechanism.assembly.placements).filter(is_link);
            anchors =
                links.map(|(_, place)| crate::linkage::Vec2::new(place[0], place[1])).collect();
        }
        let outwards: f64 =
            anchors.iter().map(|anchor| dot(axis_place - anchor, turn * across)).sum();
        let distance = section.number("distance");
        let pressure =
            section.number("share") * section.maybe("relief").unwrap_or(capacity.pressure);
        Some(Rating {
            arm: body.arm(axis) + across * distance.copysign(outwards),
            distance,
            pressure,
        })
    }

    fn read_vehicle(&self, section: &Section) -> Vehicle {
        let (front_axle, rear_axle) = (section.number("front_axle"), section.number("rear_axle"));
        if (front_axle - rear_axle).abs() < 1e-9 {
            section.fault("rear_axle", "both axles are at one x", "give each axle's own x");
        }
        let bodies = &self.parts().bodies;
        let heaviest = (1..bodies.len()).max_by(|&a, &b| bodies[a].mass.total_cmp(&bodies[b].mass));
        Vehicle {
            front_axle,
            rear_axle,
            weights: section
                .tables("weights")
                .iter()
                .map(|weight| [weight.number("x"), weight.number("weight")])
                .collect(),
            min_front_share: section.number("min_front_share"),
            payload: self
                .body(section, "payload")
                .or(self.machine.capacity.as_ref().map(|capacity| capacity.payload))
                .or(heaviest),
        }
    }

    fn read_steering(&self, section: &Section<'r>) -> Option<Steering> {
        let (linkage, parts) = (&self.machine.linkage, self.parts());
        let knuckle = |key: &str| {
            let body = self.body(section, key)?;
            let kingpin = parts.bodies[body].points.iter().find(|own| parts.is_fixed(own.0));
            if kingpin.is_none() {
                section.fault(
                    key,
                    "this body has no kingpin",
                    "name the knuckle, which turns on a point of the ground",
                );
            }
            Some((body, parts.bodies[GROUND].arm(kingpin?.0)))
        };
        let (left, right) = (knuckle("left"), knuckle("right"));
        let (knuckles, kingpins) = ([left?.0, right?.0], right?.1 - left?.1);
        let index = linkage.owner_of_body(knuckles[0])?;
        if knuckles[0] == knuckles[1] || linkage.owner_of_body(knuckles[1]) != Some(index) {
            section.fault(
                "right",
                "the knuckles must be two bodies of one mechanism",
                "check `left` and `right`",
            );
            return None;
        }
        let mut bodies = linkage.mechanisms[index].bodies.iter().map(|&body| &parts.bodies[body]);
        if let Some(body) = bodies.find(|body| body.mass * parts.gravity != 0.0) {
            let cause = format!(
                "a steered axle is seen from above, but gravity pulls `{}` backwards in that view",
                body.name
            );
            self.reader.warn(section.place, cause, "write gravity = 0");
        }
        let (straight, straight_angles) = match linkage.mechanisms[index].is_coupled() {
            true => self.read_straight_pose(section, index, knuckles)?,
            false => self.read_straight_position(section, index, knuckles)?,
        };
        Some(Steering {
            knuckles,
            straight_angles,
            straight,
            spread: length(kingpins) / section.number("wheelbase"),
            tyre_torque: section.maybe("tyre_torque"),
            centring_torque: section.maybe("centring_torque"),
        })
    }

    /// Each coordinate straight ahead; one that is not given is at its start.
    fn read_straight(&self, section: &Section<'r>, index: usize) -> Option<Vec<f64>> {
        let mechanism = &self.machine.linkage.mechanisms[index];
        let given = self.by_coordinate(section, "straight", &mechanism.coordinates);
        let value = |(slot, node): (usize, Option<&Node>)| match node {
            Some(node) => {
                self.reader.value(node, section.key("straight"), mechanism.coordinates[slot].dim())
            }
            None => self.machine.travels[mechanism.freedoms[slot]].start,
        };
        let straight: Vec<f64> = given.into_iter().enumerate().map(value).collect();
        straight.iter().all(|value| value.is_finite()).then_some(straight)
    }

    /// With the knuckles' angles there.
    fn read_straight_position(
        &self,
        section: &Section<'r>,
        index: usize,
        knuckles: [usize; 2],
    ) -> Option<Straight> {
        let straight = self.read_straight(section, index)?;
        let mut motion = Motion::new(self.parts());
        let mut track = Track::new(&self.machine.linkage, index, &mut motion);
        if track.place(&mut motion, straight[0]).is_err() {
            return refuse_straight(section, track.explain(straight[0]));
        }
        Some((straight, knuckles.map(|body| track.angle(&motion, body))))
    }

    /// Likewise with several freedoms.
    fn read_straight_pose(
        &self,
        section: &Section<'r>,
        index: usize,
        knuckles: [usize; 2],
    ) -> Option<Straight> {
        let (linkage, straight) = (&self.machine.linkage, self.read_straight(section, index)?);
        let (mechanism, motion) = (&linkage.mechanisms[index], &mut Motion::new(self.parts()));
        let partials = &mut vec![motion.clone(); straight.len()];
        let mut chart = Chart::new(Frames { linkage, mechanism, motion, partials });
        chart.seeds.iter_mut().zip(&straight).for_each(|(seed, &at)| seed.value = at);
        if !chart.place(Frames { linkage, mechanism, motion, partials }) {
            return refuse_straight(section, chart.explain(linkage, mechanism));
        }
        Some((straight, knuckles.map(|body| chart.angle(linkage, motion, body))))
    }
}

/// The coordinates and the knuckles' angles when the wheels point straight ahead.
type Straight = (Vec<f64>, [f64; 2]);

fn refuse_straight(section: &Section, (cause, mend): (String, String)) -> Option<Straight> {
    section.fault("straight", format!("straight ahead cannot be reached: {cause}"), mend);
    None
}
