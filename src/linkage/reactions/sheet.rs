//! One mechanism's loads, summed in a row for each thing that is balanced: first all that the ground
//! takes, then the bodies, the moving pins, and each cylinder's barrel and piston.

use crate::linkage::mobility::Vertex;
use crate::linkage::{Linkage, Motion, Vec2, cross};

const GROUND_ROW: usize = 0;

/// A force, and a moment about a body's centre or a cylinder's eye.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wrench {
    pub force: Vec2,
    pub moment: f64,
}

impl Wrench {
    #[inline(always)]
    pub fn add(&mut self, other: Wrench, scale: f64) {
        self.force += other.force * scale;
        self.moment += other.moment * scale;
    }

    /// Its moment about a point from which the centre lies at `to_centre`.
    #[inline(always)]
    pub fn moment_about(&self, to_centre: Vec2) -> f64 {
        self.moment + cross(to_centre, self.force)
    }
}

/// A point at which forces enter a row.
#[derive(Clone, Copy, Debug)]
pub struct Grip {
    pub row: usize,
    pub point: usize,
    /// `None` for a pin, which takes no moment.
    body: Option<usize>,
    /// From the body's centre, in the ground's frame.
    pub arm: Vec2,
}

impl Grip {
    #[inline(always)]
    pub fn pose(&mut self, motion: &Motion) {
        if let Some(body) = self.body {
            self.arm = motion.points[self.point].value - motion.poses[body].centre.value;
        }
    }

    #[inline(always)]
    pub fn wrench(&self, force: Vec2) -> Wrench {
        Wrench { force, moment: cross(self.arm, force) }
    }

    #[inline(always)]
    pub fn push(&self, sheet: &mut [Wrench], force: Vec2) {
        sheet[self.row].add(self.wrench(force), 1.0);
    }
}

/// Which row is whose.
pub struct Rows<'a> {
    pub linkage: &'a Linkage,
    pub index: usize,
    /// In rising order.
    pins: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub fn new(linkage: &'a Linkage, index: usize) -> Self {
        let points = linkage.mechanisms[index].points.iter().copied();
        Self { linkage, index, pins: points.filter(|&own| linkage.parts.is_pin(own)).collect() }
    }

    fn first_pin(&self) -> usize {
        1 + self.linkage.mechanisms[self.index].bodies.len()
    }

    pub fn count(&self) -> usize {
        self.first_pin() + self.pins.len() + 2 * self.linkage.mechanisms[self.index].struts.len()
    }

    pub fn of(&self, vertex: Vertex) -> usize {
        match vertex {
            Vertex::Body(body) if self.linkage.owner_of_body(body) == Some(self.index) => {
                1 + self.linkage.slot_of_body(body)
            }
            Vertex::Body(_) => GROUND_ROW,
            Vertex::Pin(point) => {
                self.pins.binary_search(&point).map_or(GROUND_ROW, |slot| self.first_pin() + slot)
            }
        }
    }

    /// A cylinder's barrel; its piston follows.
    pub fn of_strut(&self, strut: usize) -> usize {
        let slot = self.linkage.mechanisms[self.index].struts.partition_point(|&own| own < strut);
        self.first_pin() + self.pins.len() + 2 * slot
    }

    pub fn grip(&self, vertex: Vertex, point: usize) -> Grip {
        let body = if let Vertex::Body(body) = vertex { Some(body) } else { None };
        Grip { row: self.of(vertex), point, body, arm: Vec2::ZERO }
    }

    /// On the pin there, or on the only body that has the point.
    pub fn grip_at(&self, point: usize) -> Grip {
        self.grip(Vertex::of_point(&self.linkage.parts, point), point)
    }
}
