//! Which mechanism each body belongs to.

use super::faults::Fault;
use super::{GROUND, MechanismSpec, Parts};

/// Bodies joined by moving pins, sliders or cylinders belong to one mechanism.
pub fn owners(
    parts: &Parts,
    specs: &[MechanismSpec],
) -> Result<Vec<(Option<usize>, usize)>, Fault> {
    let holder = |point: usize| parts.points[point].holders[0];
    let mut roots: Vec<usize> = (0..parts.bodies.len()).collect();
    fn root(roots: &mut [usize], mut body: usize) -> usize {
        while roots[body] != body {
            roots[body] = roots[roots[body]];
            body = roots[body];
        }
        body
    }
    let pins = parts
        .points
        .iter()
        .flat_map(|point| point.holders.iter().map(|&body| [point.holders[0], body]));
    let sliders = parts.sliders.iter().map(|slider| [holder(slider.point), slider.guide]);
    let struts = parts.struts.iter().map(|strut| strut.ends.map(holder));
    for pair in pins.chain(sliders).chain(struts).filter(|pair| !pair.contains(&GROUND)) {
        let [a, b] = pair.map(|body| root(&mut roots, body));
        roots[a] = b;
    }

    let mut claims: Vec<Option<usize>> = vec![None; parts.bodies.len()];
    for (index, spec) in specs.iter().enumerate() {
        let movers: Vec<usize> = spec.coordinates.iter().map(|own| own.mover(parts)).collect();
        let own_root = root(&mut roots, movers[0]);
        // One list may hold linkages that no joint connects.
        for &mover in &movers[1..] {
            let other = root(&mut roots, mover);
            claims[own_root] = claims[own_root].or(claims[other]);
            roots[other] = own_root;
        }
        if let Some(other) = claims[own_root].replace(index) {
            let cause = format!(
                "mechanisms `{}` and `{}` are one linkage: their bodies are joined",
                specs[other].name, spec.name
            );
            let mend = "a linkage has one [mechanism]: keep one, and list all the coordinates in it, as coordinate = [\"lift\", \"tilt\"]";
            return Err(Fault { mechanism: Some(index), ..Fault::new(cause, mend, None) });
        }
    }
    let mut counts = vec![0; specs.len()];
    let mut owners = vec![(None, 0)];
    for body in 1..parts.bodies.len() {
        let own_root = root(&mut roots, body);
        let Some(owner) = claims[own_root] else {
            let together: Vec<usize> =
                (1..parts.bodies.len()).filter(|&b| root(&mut roots, b) == own_root).collect();
            let cause = format!("loose: no mechanism moves {}", parts.body_names(&together));
            let mend = "join it to a linkage by giving a pin the same name in both bodies, or give it a [mechanism] of its own";
            return Err(Fault::new(cause, mend, Some(body)));
        };
        owners.push((Some(owner), counts[owner]));
        counts[owner] += 1;
    }
    Ok(owners)
}
