//! A vehicle's axle loads and steering geometry at one instant.

use super::{Instant, Steering, UNLIMITED, Vehicle};
use crate::linkage::{Motion, Vec2, body_load, cross};

impl Vehicle {
    /// The ground's push on the front and the rear axle, with the mechanisms' inertia.
    pub fn axle_loads(&self, now: &Instant) -> [f64; 2] {
        let (machine, pivot) = (now.machine, Vec2::new(self.rear_axle, 0.0));
        let (mut lift, mut moment) = (0.0, 0.0);
        let mut add = |place: Vec2, force: Vec2, torque: f64| {
            lift += force.im;
            moment += cross(place - pivot, force) + torque;
        };
        self.weights.iter().for_each(|&[x, weight]| add(x.into(), Vec2::new(0.0, -weight), 0.0));
        let parts = &machine.linkage.parts;
        for (mechanism, state) in machine.linkage.mechanisms.iter().zip(&now.freedoms) {
            mechanism.for_each_mass(parts, &now.motion, |mass, inertia, pose| {
                let (force, torque) = body_load(parts.gravity, mass, inertia, pose, &state.path());
                add(pose.centre.value, force, torque);
            });
        }
        // A spring's two ends cancel here; forces, torques and contacts come from outside.
        for (place, &force) in now.motion.points.iter().zip(&now.loads.at_points) {
            add(place.value, force, 0.0);
        }
        add(pivot, Vec2::ZERO, now.loads.torques.iter().sum());
        let front = moment / (self.rear_axle - self.front_axle);
        [front, -lift - front]
    }

    pub fn front_share(&self, now: &Instant) -> f64 {
        let [front, rear] = self.axle_loads(now);
        if front + rear == 0.0 { 0.0 } else { front / (front + rear) }
    }

    /// The payload's greatest weight that keeps the front share, and the rear axle on the ground.
    pub fn max_payload(&self, now: &Instant, payload: usize) -> f64 {
        let parts = &now.machine.linkage.parts;
        let [front, rear] = self.axle_loads(now);
        let on_front = (now.motion.poses[payload].centre.value.re - self.rear_axle)
            / (self.front_axle - self.rear_axle);
        // Each reserve, and what one more newton of payload takes from it.
        let reserves = [
            (front - self.min_front_share * (front + rear), self.min_front_share - on_front),
            (rear, on_front - 1.0),
        ];
        let more =
            reserves.iter().filter(|reserve| reserve.1 > 0.0).map(|reserve| reserve.0 / reserve.1);
        let weight = parts.bodies[payload].mass * parts.gravity;
        more.map(|more| weight + more).fold(UNLIMITED, f64::min)
    }
}

impl Steering {
    /// Left and right, from straight ahead; a left turn is positive.
    pub fn wheels(&self, now: &Instant) -> [f64; 2] {
        [0, 1].map(|side| now.angle(self.knuckles[side]) - self.straight_angles[side])
    }

    /// The inner wheel's angle, the outer's, and Ackermann's ideal for the outer:
    /// `cot(ideal) = cot(inner) + kingpin distance / wheelbase`.
    pub fn turn(&self, now: &Instant) -> [f64; 3] {
        let [left, right] = self.wheels(now);
        let (inner, outer) =
            if left + right > 0.0 { (left.abs(), right.abs()) } else { (right.abs(), left.abs()) };
        let (sin, cos) = inner.sin_cos();
        [inner, outer, sin.atan2(cos + self.spread * sin)]
    }

    /// The generalised force that turns both tyres against their torque, on the coordinate by which
    /// the motion is differentiated.
    pub fn effort(&self, motion: &Motion) -> f64 {
        let ratios: f64 = self.knuckles.iter().map(|&body| motion.poses[body].ratio.abs()).sum();
        self.tyre_torque.unwrap_or(0.0) * ratios
    }

    /// The generalised force with which the wheels turn that coordinate back, and its slope.
    pub fn centring(&self, now: &Instant, motion: &Motion) -> [f64; 2] {
        let (mut force, mut slope) = (0.0, 0.0);
        for (angle, body) in self.wheels(now).into_iter().zip(self.knuckles) {
            let ((sin, cos), pose) = (angle.sin_cos(), &motion.poses[body]);
            force -= sin * pose.ratio;
            slope -= cos * pose.ratio * pose.ratio + sin * pose.ratio_slope;
        }
        [force, slope].map(|part| part * self.centring_torque.unwrap_or(0.0))
    }
}
