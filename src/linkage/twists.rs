//! Lagrange's terms for a few freedoms and pinned dyads, at a fraction of the general cost.
//!
//! A body's derivatives by a coordinate are one twist: its turn, and the shift of that point of it
//! which lies at the origin. Each dyad's twists follow from those of the bodies that carry it, for
//! all the coordinates at once, and no other point's derivatives are worked out.

use super::dyad::Second;
use super::group::Solver;
use super::motion::{Link, Pose};
use super::{Coordinate, GROUND, Linkage, Loads, Mechanism, Motion, Seed, Vec2, cross};
use std::array::from_fn;

const MOST_TWISTED: usize = 4;

/// x, y and the angle, each by every coordinate.
type Twist<const N: usize> = [[f64; N]; 3];

/// A point, and the row of a body that carries it. The ground's row is the first.
#[derive(Clone, Copy, Debug)]
struct Carried {
    point: usize,
    row: usize,
}

#[derive(Clone, Copy, Debug)]
struct Hung {
    body: usize,
    row: usize,
    mass: f64,
    inertia: f64,
}

#[derive(Clone, Debug)]
struct Step {
    anchor: Carried,
    first: Hung,
    /// For a dyad: its joint, its other anchor, and its second link unless that is a cylinder.
    dyad: Option<(usize, Carried, Option<Hung>)>,
    /// 1 for the coordinate that acts in it, and 0 for the others.
    unit: [f64; MOST_TWISTED],
    slot: usize,
}

#[derive(Clone, Debug)]
pub struct Twists {
    steps: Vec<Step>,
    /// For each coordinate, the cylinder that it is.
    rams: [Option<usize>; MOST_TWISTED],
    /// Each other cylinder with its ends, and likewise those whose barrel or piston has mass.
    struts: Vec<(usize, [Carried; 2])>,
    heavy: Vec<(usize, [Carried; 2])>,
    table: Vec<f64>,
}

/// As in `Inertia`, with the generalised forces of the loads and the cylinders.
pub struct Terms<const N: usize> {
    pub matrix: [[f64; N]; N],
    pub bias: [f64; N],
    pub weight: [f64; N],
    pub loads: [f64; N],
}

#[inline(always)]
fn shift_at<const N: usize>([x, y, turn]: &Twist<N>, place: Vec2) -> [[f64; N]; 2] {
    [from_fn(|k| x[k] - turn[k] * place.im), from_fn(|k| y[k] + turn[k] * place.re)]
}

/// The twist that has this shift at this place.
#[inline(always)]
fn twist_of<const N: usize>([x, y]: [[f64; N]; 2], place: Vec2, turn: [f64; N]) -> Twist<N> {
    [from_fn(|k| x[k] + turn[k] * place.im), from_fn(|k| y[k] - turn[k] * place.re), turn]
}

impl<const N: usize> Terms<N> {
    #[inline(always)]
    fn add_mass(&mut self, mass: f64, inertia: f64, pose: &Pose, twist: &Twist<N>) {
        let ([x, y], turn, swing) =
            (shift_at(twist, pose.centre.value), twist[2], pose.centre.second);
        let momenta: Twist<N> =
            [x.map(|x| mass * x), y.map(|y| mass * y), turn.map(|turn| inertia * turn)];
        let work = |k: usize, x: f64, y: f64, turn: f64| {
            momenta[0][k] * x + momenta[1][k] * y + momenta[2][k] * turn
        };
        (0..N).for_each(|k| self.bias[k] += work(k, swing.re, swing.im, pose.ratio_slope));
        (0..N).for_each(|k| self.weight[k] += momenta[1][k]);
        for row in 0..N {
            (0..N).for_each(|k| self.matrix[row][k] += work(k, x[row], y[row], turn[row]));
        }
    }

    #[inline(always)]
    fn add_force(&mut self, [x, y]: [[f64; N]; 2], force: Vec2) {
        (0..N).for_each(|k| self.loads[k] += force.re * x[k] + force.im * y[k]);
    }
}

impl Twists {
    /// `None` for a mechanism of any other kind.
    pub fn new(linkage: &Linkage, mechanism: &Mechanism) -> Option<Self> {
        let (parts, count) = (&linkage.parts, mechanism.coordinates.len());
        (count <= MOST_TWISTED).then_some(())?;
        let mut steps: Vec<Step> = Vec::new();
        let mut known = vec![GROUND];
        let row_of = |body: usize| if body == GROUND { 0 } else { 1 + linkage.slot_of_body(body) };
        let carried = |point: usize, known: &[usize]| {
            let holder =
                parts.points[point].holders.iter().find(|holder| known.contains(holder))?;
            Some(Carried { point, row: row_of(*holder) })
        };
        let hung = |&Link { body, .. }: &Link| Hung {
            body,
            row: row_of(body),
            mass: parts.bodies[body].mass,
            inertia: parts.bodies[body].inertia,
        };
        for group in &mechanism.groups {
            let (link, dyad) = match &group.solver {
                Solver::Crank(link) => (link, None),
                Solver::Dyad(dyad) => {
                    let second = if let Second::Rigid(side) = &dyad.second {
                        Some(hung(&side.link))
                    } else {
                        None
                    };
                    (
                        &dyad.first.link,
                        Some((dyad.joint, carried(dyad.second.anchor(), &known)?, second)),
                    )
                }
                _ => return None,
            };
            let (slot, unit) =
                (group.slot, from_fn(|k| f64::from(group.driven && group.slot == k)));
            steps.push(Step {
                anchor: carried(link.anchor, &known)?,
                first: hung(link),
                dyad,
                unit,
                slot,
            });
            known.extend(&group.bodies);
        }
        let strut = |&strut: &usize| {
            let [from, to] = parts.struts[strut].ends.map(|end| carried(end, &known));
            Some((strut, [from?, to?]))
        };
        let mut struts: Vec<_> = mechanism.struts.iter().map(strut).collect::<Option<_>>()?;
        let mut heavy = struts.clone();
        heavy.retain(|own| parts.struts[own.0].halves.iter().any(|half| half.is_present()));
        let rams = from_fn(|slot| match mechanism.coordinates.get(slot) {
            Some(&Coordinate::Length(strut)) => Some(strut),
            _ => None,
        });
        struts.retain(|own| !rams.contains(&Some(own.0)));
        Some(Self { steps, rams, struts, heavy, table: vec![0.0; 3 * count * known.len()] })
    }

    /// `motion` has its derivatives along the speeds, and N is the number of coordinates.
    #[inline(always)]
    pub fn reduce<const N: usize>(
        &mut self,
        linkage: &Linkage,
        index: usize,
        (motion, seeds): (&Motion, &[Seed]),
        loads: &Loads,
    ) -> Terms<N> {
        let table: &mut [Twist<N>] = self.table.as_chunks_mut().0.as_chunks_mut().0;
        let mut terms =
            Terms { matrix: [[0.0; N]; N], bias: [0.0; N], weight: [0.0; N], loads: [0.0; N] };
        let place = |point: usize| motion.points[point].value;
        for step in &self.steps {
            let pivot = place(step.anchor.point);
            let shift = shift_at(&table[step.anchor.row], pivot);
            let unit: [f64; N] = from_fn(|k| step.unit[k]);
            let mut turn = unit;
            if let Some((joint, other, second)) = &step.dyad {
                // As in the dyad itself: its loop, differentiated and projected on each side.
                let far = place(other.point);
                let (u, v, far_shift) =
                    (place(*joint) - pivot, place(*joint) - far, shift_at(&table[other.row], far));
                let per_area = 1.0 / cross(u, v);
                let drift = |side: Vec2, k: usize| {
                    side.re * (far_shift[0][k] - shift[0][k])
                        + side.im * (far_shift[1][k] - shift[1][k])
                };
                let length = seeds[step.slot].value;
                turn = from_fn(|k| (drift(v, k) + length * unit[k]) * per_area);
                if let Some(own) = second {
                    table[own.row] = twist_of(far_shift, far, from_fn(|k| drift(u, k) * per_area));
                    terms.add_mass(own.mass, own.inertia, &motion.poses[own.body], &table[own.row]);
                }
            }
            let (own, twist) = (&step.first, twist_of(shift, pivot, turn));
            terms.add_mass(own.mass, own.inertia, &motion.poses[own.body], &twist);
            table[own.row] = twist;
        }
        for (load, ram) in terms.loads.iter_mut().zip(self.rams) {
            *load += ram.map_or(0.0, |strut| loads.in_struts[strut]);
        }
        let shifts =
            |ends: [Carried; 2]| ends.map(|end| shift_at(&table[end.row], place(end.point)));
        for &(strut, ends) in &self.struts {
            let push = motion.struts[strut].direction * loads.in_struts[strut];
            let [from, to] = shifts(ends);
            terms.add_force(from, -push);
            terms.add_force(to, push);
        }
        for &(strut, ends) in &self.heavy {
            let (halves, span) = (&linkage.parts.struts[strut].halves, &motion.struts[strut]);
            for (end, half) in halves.iter().enumerate().filter(|half| half.1.is_present()) {
                let ([from, to], across) =
                    (shifts(ends), span.direction / span.length.value.max(1e-100));
                let turn = from_fn(|k| {
                    cross(across, Vec2::new(to[0][k] - from[0][k], to[1][k] - from[1][k]))
                });
                let eye = &motion.points[ends[end].point];
                let twist = twist_of([from, to][end], eye.value, turn);
                terms.add_mass(
                    half.mass,
                    half.inertia,
                    &span.half(eye, end, half.centre).0,
                    &twist,
                );
            }
        }
        let (points, bodies) = loads.sites_of(index);
        for &point in points {
            let row = 1 + linkage.slot_of_body(linkage.parts.points[point].holders[0]);
            terms.add_force(shift_at(&table[row], place(point)), loads.at_points[point]);
        }
        for &body in bodies {
            let turn = table[1 + linkage.slot_of_body(body)][2];
            (0..N).for_each(|k| terms.loads[k] += loads.torques[body] * turn[k]);
        }
        for (slot, torque) in loads.shaft_torques(index) {
            let turn = table[1 + slot][2];
            (0..N).for_each(|k| terms.loads[k] += torque * turn[k]);
        }
        terms.weight = terms.weight.map(|rise| -linkage.parts.gravity * rise);
        terms
    }
}
