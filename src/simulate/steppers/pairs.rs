//! The coefficients of the explicit 5(4) pairs. Both have seven stages, of which the last two are at
//! the step's end and the last is the next step's first.

/// How a pair's stages are weighed once they are known.
#[derive(Clone, Copy)]
pub struct Weights {
    pub error: [f64; 7],
    /// For the quartic term of the solution within the step.
    pub dense: [f64; 7],
    /// For the difference between the states of the last two stages.
    pub gap: [f64; 6],
}

const fn gap(last: [f64; 6], before: [f64; 6]) -> [f64; 6] {
    let [a, b, c, d, e, f] = last;
    [a - before[0], b - before[1], c - before[2], d - before[3], e - before[4], f]
}

/// Dormand and Prince (1980). ode_solvers forms its stages.
pub const DORMAND_PRINCE: Weights = Weights {
    error: [
        71.0 / 57600.0,
        0.0,
        -71.0 / 16695.0,
        71.0 / 1920.0,
        -17253.0 / 339200.0,
        22.0 / 525.0,
        -1.0 / 40.0,
    ],
    dense: [
        -12715105075.0 / 11282082432.0,
        0.0,
        87487479700.0 / 32700410799.0,
        -10690763975.0 / 1880347072.0,
        701980252875.0 / 199316789632.0,
        -1453857185.0 / 822651844.0,
        69997945.0 / 29380423.0,
    ],
    gap: gap(
        [35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
        [9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0, 0.0],
    ),
};

/// Tsitouras (2011), whose error in a swing is about half that of Dormand and Prince.
pub const NODES: [f64; 7] = [0.0, 0.161, 0.327, 0.9, 0.9800255409045097, 1.0, 1.0];
pub const COUPLING: [[f64; 6]; 7] = [
    [0.0; 6],
    [0.161, 0.0, 0.0, 0.0, 0.0, 0.0],
    [-0.008480655492356989, 0.335480655492357, 0.0, 0.0, 0.0, 0.0],
    [2.8971530571054935, -6.359448489975075, 4.3622954328695815, 0.0, 0.0, 0.0],
    [5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525, 0.0, 0.0],
    [
        5.86145544294642,
        -12.92096931784711,
        8.159367898576159,
        -0.071584973281401,
        -0.028269050394068383,
        0.0,
    ],
    [
        0.09646076681806523,
        0.01,
        0.4798896504144996,
        1.379008574103742,
        -3.290069515436081,
        2.324710524099774,
    ],
];
pub const TSITOURAS: Weights = Weights {
    error: [
        -0.001780011052225777,
        -0.0008164344596567469,
        0.007880878010261995,
        -0.1447110071732629,
        0.5823571654525552,
        -0.45808210592918697,
        1.0 / 66.0,
    ],
    dense: [
        -1.0530884977278852,
        0.10169999999669843,
        2.4906272856539444,
        -16.548102889246874,
        47.3795219628223,
        -34.87065786149819,
        2.5,
    ],
    gap: gap(COUPLING[6], COUPLING[5]),
};

#[cfg(test)]
mod tests {
    use super::*;
    use std::array::from_fn;

    type Column = [f64; 7];

    fn coupled(column: Column) -> Column {
        COUPLING.map(|row| row.iter().zip(column).map(|(a, x)| a * x).sum())
    }

    /// Butcher's trees, each with its order and the sum that the exact solution gives it.
    fn trees() -> Vec<(Column, usize, f64)> {
        let times = |a: Column, b: Column| -> Column { from_fn(|k| a[k] * b[k]) };
        let c = coupled([1.0; 7]);
        let (c2, ac) = (times(c, c), coupled(c));
        let fourth =
            [(times(c, c2), 4.0), (times(c, ac), 8.0), (coupled(c2), 12.0), (coupled(ac), 24.0)];
        let mut all = vec![
            ([1.0; 7], 1, 1.0),
            (c, 2, 2.0),
            (c2, 3, 3.0),
            (ac, 3, 6.0),
            (times(ac, ac), 5, 20.0),
        ];
        for (tree, density) in fourth {
            all.extend([
                (tree, 4, density),
                (times(c, tree), 5, 1.25 * density),
                (coupled(tree), 5, 5.0 * density),
            ]);
        }
        all.into_iter().map(|(tree, order, density)| (tree, order, 1.0 / density)).collect()
    }

    #[test]
    fn the_pair_meets_its_order_conditions() {
        let is_near = |weights: &[f64], tree: Column, wanted: f64| {
            (weights.iter().zip(tree).map(|(a, b)| a * b).sum::<f64>() - wanted).abs() < 1e-13
        };
        assert!(coupled([1.0; 7]).iter().zip(NODES).all(|(sum, node)| (sum - node).abs() < 1e-14));
        for (tree, order, exact) in trees() {
            assert!(is_near(&COUPLING[6], tree, exact), "order {order}: 1 / {}", 1.0 / exact);
            if order < 5 {
                assert!(is_near(&TSITOURAS.error, tree, 0.0));
                assert!(is_near(&TSITOURAS.dense, tree, if order == 4 { exact } else { 0.0 }));
            }
        }
    }
}
