//! Counts freedoms and splits a mechanism into the smallest blocks that can be solved in order.
//!
//! A body has three freedoms and a moving pin two. Each scalar equation is matched to one freedom.
//! What is left over names the loose or the redundant parts; with nothing left over, the strongly
//! connected components of "needs" are the Assur groups (the Dulmage-Mendelsohn decomposition).

use super::{Coordinate, GROUND, Parts};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    /// A body holds a pin: two equations.
    Hold {
        body: usize,
        point: usize,
    },
    OnGuide(usize),
    AlongGuide(usize),
    /// A coordinate, which has this place in its mechanism's list, has its value.
    Drive(usize, Coordinate),
}

/// Something with freedoms of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Vertex {
    Body(usize),
    Pin(usize),
}

impl Vertex {
    /// What carries a point: the pin itself, or the only body that has it.
    pub fn of_point(parts: &Parts, point: usize) -> Self {
        match parts.points[point].holders[..] {
            [body] if body != GROUND => Vertex::Body(body),
            _ => Vertex::Pin(point),
        }
    }

    pub fn freedoms(self) -> usize {
        if matches!(self, Vertex::Body(_)) { 3 } else { 2 }
    }
}

impl Constraint {
    pub fn equations(self) -> usize {
        if matches!(self, Constraint::Hold { .. }) { 2 } else { 1 }
    }

    /// The two things that it ties together.
    pub fn ties(self, parts: &Parts) -> [Vertex; 2] {
        match self {
            Constraint::Hold { body, point } => [Vertex::Body(body), Vertex::Pin(point)],
            Constraint::OnGuide(slider) | Constraint::Drive(_, Coordinate::Slide(slider)) => {
                let slider = &parts.sliders[slider];
                [Vertex::of_point(parts, slider.point), Vertex::Body(slider.guide)]
            }
            Constraint::AlongGuide(slider) => {
                let slider = &parts.sliders[slider];
                [slider.block.map_or(GROUND, |block| block.0), slider.guide].map(Vertex::Body)
            }
            Constraint::Drive(_, Coordinate::Angle(body)) => [body, GROUND].map(Vertex::Body),
            Constraint::Drive(_, Coordinate::Length(strut)) => {
                parts.struts[strut].ends.map(|point| Vertex::of_point(parts, point))
            }
            Constraint::Drive(_, Coordinate::Place(point, _)) => {
                [Vertex::of_point(parts, point), Vertex::Body(GROUND)]
            }
        }
    }

    pub fn drive(self) -> Option<(usize, Coordinate)> {
        if let Constraint::Drive(slot, coordinate) = self { Some((slot, coordinate)) } else { None }
    }
}

/// As many equations as freedoms.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub vertices: Vec<Vertex>,
    pub constraints: Vec<Constraint>,
}

impl Block {
    pub fn bodies(&self) -> Vec<usize> {
        let body =
            |vertex: &Vertex| if let Vertex::Body(body) = *vertex { Some(body) } else { None };
        self.vertices.iter().filter_map(body).collect()
    }

    /// The points at which its bodies are joined or driven.
    pub fn joints(&self, parts: &Parts) -> Vec<usize> {
        let mut joints = Vec::new();
        for constraint in &self.constraints {
            match *constraint {
                Constraint::Hold { point, .. }
                | Constraint::Drive(_, Coordinate::Place(point, _)) => joints.push(point),
                Constraint::OnGuide(slider) | Constraint::Drive(_, Coordinate::Slide(slider)) => {
                    joints.push(parts.sliders[slider].point)
                }
                Constraint::Drive(_, Coordinate::Length(strut)) => {
                    joints.extend(parts.struts[strut].ends)
                }
                _ => {}
            }
        }
        joints.sort_unstable();
        joints.dedup();
        joints
    }
}

/// The parts at fault when the count does not come out.
#[derive(Debug, Default)]
pub struct Miscount {
    /// Can move while the coordinates are held.
    pub loose: Block,
    pub spare_freedoms: usize,
    /// Have more equations than freedoms.
    pub locked: Block,
    pub spare_equations: usize,
}

struct Matching<'a> {
    vertices: &'a [Vertex],
    /// For each scalar equation: its constraint, and the moving vertices that it ties.
    equations: Vec<(Constraint, [Option<usize>; 2])>,
    /// For each vertex, the equations matched to it.
    taken: Vec<Vec<usize>>,
}

/// The blocks in an order in which they can be solved. The vertices are in rising order.
pub fn decompose(
    parts: &Parts,
    vertices: &[Vertex],
    constraints: &[Constraint],
) -> Result<Vec<Block>, Miscount> {
    let local = |vertex: Vertex| vertices.binary_search(&vertex).ok();
    let scalar = |&constraint: &Constraint| {
        let tied = constraint.ties(parts).map(local);
        std::iter::repeat_n((constraint, tied), constraint.equations())
    };
    let equations = constraints.iter().flat_map(scalar).collect();
    let mut matching = Matching { vertices, equations, taken: vec![Vec::new(); vertices.len()] };

    let mut miscount = Miscount::default();
    let mut seen = vec![usize::MAX; vertices.len()];
    for equation in 0..matching.equations.len() {
        if !matching.augment(equation, equation, &mut seen) {
            miscount.spare_equations += 1;
            miscount.locked.constraints.push(matching.equations[equation].0);
            for vertex in (0..vertices.len()).filter(|&vertex| seen[vertex] == equation) {
                matching.add_to(&mut miscount.locked, vertex);
            }
        }
    }
    matching.find_loose(&mut miscount);
    match miscount.spare_equations + miscount.spare_freedoms {
        0 => Ok(matching.blocks()),
        _ => Err(miscount),
    }
}

impl Matching<'_> {
    fn spare(&self, vertex: usize) -> usize {
        self.vertices[vertex].freedoms() - self.taken[vertex].len()
    }

    /// Finds the equation a freedom, moving others along if need be.
    fn augment(&mut self, equation: usize, search: usize, seen: &mut [usize]) -> bool {
        let tied = self.equations[equation].1;
        if let Some(vertex) = tied.into_iter().flatten().find(|&vertex| self.spare(vertex) > 0) {
            self.taken[vertex].push(equation);
            return true;
        }
        for vertex in tied.into_iter().flatten() {
            if std::mem::replace(&mut seen[vertex], search) == search {
                continue;
            }
            for slot in 0..self.taken[vertex].len() {
                if self.augment(self.taken[vertex][slot], search, seen) {
                    self.taken[vertex][slot] = equation;
                    return true;
                }
            }
        }
        false
    }

    fn needs(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.taken[vertex].iter().flat_map(|&equation| self.equations[equation].1).flatten()
    }

    fn add_to(&self, block: &mut Block, vertex: usize) {
        if !block.vertices.contains(&self.vertices[vertex]) {
            block.vertices.push(self.vertices[vertex]);
        }
        for &equation in &self.taken[vertex] {
            if !block.constraints.contains(&self.equations[equation].0) {
                block.constraints.push(self.equations[equation].0);
            }
        }
    }

    /// A vertex is loose if it has a spare freedom, or needs one that is loose.
    fn find_loose(&self, miscount: &mut Miscount) {
        let all = 0..self.vertices.len();
        miscount.spare_freedoms = all.clone().map(|vertex| self.spare(vertex)).sum();
        if miscount.spare_freedoms == 0 {
            return;
        }
        let mut loose: Vec<bool> = all.clone().map(|vertex| self.spare(vertex) > 0).collect();
        while let Some(vertex) =
            all.clone().find(|&v| !loose[v] && self.needs(v).any(|other| loose[other]))
        {
            loose[vertex] = true;
        }
        all.filter(|&vertex| loose[vertex])
            .for_each(|vertex| self.add_to(&mut miscount.loose, vertex));
    }

    /// Tarjan's algorithm, which finishes each component after all that it needs.
    fn blocks(&self) -> Vec<Block> {
        let mut low = vec![0; self.vertices.len()];
        let (mut stack, mut blocks) = (Vec::new(), Vec::new());
        for vertex in 0..self.vertices.len() {
            self.visit(vertex, &mut low, &mut stack, &mut blocks);
        }
        blocks
    }

    fn visit(
        &self,
        vertex: usize,
        low: &mut [usize],
        stack: &mut Vec<usize>,
        blocks: &mut Vec<Block>,
    ) {
        if low[vertex] != 0 {
            return;
        }
        stack.push(vertex);
        let depth = stack.len();
        low[vertex] = depth;
        for other in self.needs(vertex) {
            self.visit(other, low, stack, blocks);
            low[vertex] = low[vertex].min(low[other]);
        }
        if low[vertex] == depth {
            let mut members = stack.split_off(depth - 1);
            members.sort_unstable();
            let mut block = Block::default();
            for member in members {
                low[member] = usize::MAX;
                self.add_to(&mut block, member);
            }
            blocks.push(block);
        }
    }
}
