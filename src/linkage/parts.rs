//! What a linkage is made of, with names already resolved to indices.

use super::Vec2;

/// The ground is the first body.
pub const GROUND: usize = 0;

#[derive(Clone, Debug, Default)]
pub struct Parts {
    /// m/s², along -y.
    pub gravity: f64,
    pub points: Vec<Point>,
    pub bodies: Vec<Body>,
    pub sliders: Vec<Slider>,
    pub struts: Vec<Strut>,
    pub pins: Vec<Pin>,
}

#[derive(Clone, Debug, Default)]
pub struct Point {
    pub name: String,
    /// The bodies that have this point, the ground first. Two or more make it a pin.
    pub holders: Vec<usize>,
    /// Whether a slider or a cylinder acts on it, and whether it gives a guide's line. Making the
    /// linkage sets both.
    pub(super) is_attached: bool,
    pub(super) ends_guide: bool,
}

impl Point {
    pub fn new(name: String, holders: Vec<usize>) -> Self {
        Self { name, holders, ..Self::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub name: String,
    /// Like pieces side by side.
    pub count: f64,
    /// Of all pieces together, kg.
    pub mass: f64,
    /// Of all pieces together, about the centre, kg m².
    pub inertia: f64,
    /// The centre of mass in the frame that the user wrote the points in.
    pub centre: Vec2,
    /// Each point, and its arm from the centre in the body's frame.
    pub points: Vec<(usize, Vec2)>,
}

/// A point that stays on a line of another body.
#[derive(Clone, Debug)]
pub struct Slider {
    pub name: String,
    pub point: usize,
    pub guide: usize,
    /// The two points of the guide that give the line.
    pub ends: [usize; 2],
    /// Of unit length, in the guide's frame.
    pub direction: Vec2,
    /// A body whose x axis stays along the line, and that axis in the guide's frame.
    pub block: Option<(usize, Vec2)>,
}

/// A cylinder as the linkage sees it: a barrel and a piston in line between two pins.
#[derive(Clone, Debug)]
pub struct Strut {
    pub name: String,
    pub ends: [usize; 2],
    pub count: f64,
    /// The barrel, then the piston.
    pub halves: [StrutHalf; 2],
    /// Whether a spring lies between the same two points, and so may act through its eyes.
    pub is_sprung: bool,
}

/// Figures for all pieces together.
#[derive(Clone, Copy, Debug, Default)]
pub struct StrutHalf {
    pub mass: f64,
    /// From its own pin towards the other, m.
    pub centre: f64,
    pub inertia: f64,
}

/// A pin's size and friction.
#[derive(Clone, Debug)]
pub struct Pin {
    pub point: usize,
    pub diameter: f64,
    pub width: Option<f64>,
    pub shear_planes: f64,
    /// The friction circle's radius, `r μ / sqrt(1 + μ²)`, m.
    pub friction_radius: f64,
    /// The body that the pin is fixed in.
    pub host: usize,
    /// Each of these turns on the pin.
    pub riders: Vec<Rider>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rider {
    Body(usize),
    /// A cylinder, and which of its ends.
    Strut(usize, usize),
}

impl StrutHalf {
    #[inline]
    pub fn is_present(&self) -> bool {
        self.mass > 0.0 || self.inertia > 0.0
    }
}

impl Pin {
    /// Over the projected area, Pa.
    pub fn bearing_pressure(&self, load: f64) -> Option<f64> {
        self.width.map(|width| load / (self.diameter * width))
    }

    /// The mean over the sheared sections, Pa.
    pub fn shear_stress(&self, load: f64) -> f64 {
        load / (self.shear_planes * std::f64::consts::FRAC_PI_4 * self.diameter * self.diameter)
    }
}

impl Body {
    /// The arm to one of its points; zero for a point that it does not have.
    pub fn arm(&self, point: usize) -> Vec2 {
        // The ground, which may have thousands, is read first, so its points stand at their indices.
        let at_index = self.points.get(point).filter(|own| own.0 == point);
        at_index
            .or_else(|| self.points.iter().find(|own| own.0 == point))
            .map_or(Vec2::ZERO, |own| own.1)
    }
}

impl Parts {
    pub fn is_fixed(&self, point: usize) -> bool {
        self.points[point].holders[0] == GROUND
    }

    pub fn is_pin(&self, point: usize) -> bool {
        self.points[point].holders.len() > 1
    }

    /// Whether anything joins or guides the point.
    pub fn is_joint(&self, point: usize) -> bool {
        self.is_pin(point) || self.points[point].is_attached
    }

    pub(super) fn mark_points(&mut self) {
        let eyes = self.struts.iter().flat_map(|strut| strut.ends);
        for point in self.sliders.iter().map(|slider| slider.point).chain(eyes) {
            self.points[point].is_attached = true;
        }
        for point in self.sliders.iter().flat_map(|slider| slider.ends) {
            self.points[point].ends_guide = true;
        }
    }

    pub fn body_names(&self, bodies: &[usize]) -> String {
        crate::text::list(bodies.iter().map(|&body| &self.bodies[body].name))
    }

    pub fn point_names(&self, points: &[usize]) -> String {
        crate::text::list(points.iter().map(|&point| &self.points[point].name))
    }
}
