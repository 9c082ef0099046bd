//! What lies between the pump and the two branches of a random circuit.

use super::Designer;

impl Designer {
    /// The keys of an edge, by its rating or by a curve.
    pub(super) fn edge(&mut self, flow: f64) -> String {
        let drop = self.size(3e5, 2e6);
        match self.chance(0.25) {
            true => format!("curve = [[{}, {}], [{drop}, {flow}]]", 0.2 * drop, 0.35 * flow),
            false => format!("flow = {flow}; drop = {drop}"),
        }
    }

    /// A pair of pressures, the second a little above the first.
    fn span(&mut self, low: f64, high: f64) -> String {
        let first = self.size(low, high);
        format!("[{first}, {}]", first * self.size(1.1, 1.5))
    }

    fn valve(&mut self, kind: &str, keys: String, flow: f64) {
        let keys = format!("{keys}; {}; {}", self.edge(flow), self.response());
        self.add(kind, keys);
    }

    /// At times, a junction at the end of a line from that node.
    fn perhaps_piped(&mut self, node: &str, flow: f64) -> String {
        if !self.chance(0.2) {
            return node.to_owned();
        }
        let end = self.add("node", "volume = 0; pressure = 'steady'".into());
        let (length, diameter) = (self.size(1.5, 10.0), (flow / self.size(2.0, 4.0)).sqrt());
        let keys =
            format!("from = '{node}'; to = '{end}'; length = {length}; diameter = {diameter}");
        self.add("line", keys);
        end
    }

    fn some_node(&mut self) -> String {
        let start = self.pick(&["0", "'steady'"]);
        self.node(start)
    }

    fn losses(&mut self) -> String {
        format!("efficiency = {}; leakage = {}", self.pick(&[1.0, 0.9]), self.pick(&[0.0, 2e-12]))
    }

    fn supply(&mut self, flow: f64, sense: Option<&str>) -> String {
        if sense.is_none() && self.chance(0.3) {
            let pressure = self.size(8e6, 32e6);
            return self.add("source", format!("pressure = {pressure}"));
        }
        let (node, seat) = (self.some_node(), self.seat(10e6, 30e6, flow));
        let (outlet, mut controls) = (self.perhaps_piped(&node, flow), Vec::new());
        self.add("relief", format!("from = '{node}'; to = 'tank'; {seat}"));
        controls.extend(self.chance(0.2).then(|| "cutoff = [14e6, 16e6]".to_owned()));
        controls.extend(self.chance(0.2).then(|| format!("power_limit = {}", flow * 8e6)));
        let (margin, mut supply) = (self.span(1.5e6, 2.5e6), node.clone());
        match sense {
            Some(sense) if self.chance(0.7) => {
                controls.push(format!("sense = '{sense}'; margin = {margin}"))
            }
            Some(sense) => {
                let keys = format!(
                    "from = '{node}'; to = 'tank'; reference = '{sense}'; pressure = {margin}"
                );
                self.valve("sequence", keys, flow);
            }
            None if self.chance(0.2) => supply = self.charged(&node, flow),
            None => {}
        }
        controls.extend((!controls.is_empty()).then(|| self.response()));
        let keys =
            format!("to = '{outlet}'; flow = {flow}; {}; {}", self.losses(), controls.join("; "));
        self.add("pump", keys);
        supply
    }

    /// An accumulator's node, which an unloading valve keeps charged.
    fn charged(&mut self, pumped: &str, flow: f64) -> String {
        let (node, seat, span) = (self.some_node(), self.seat(3e4, 1e5, flow), self.span(6e6, 9e6));
        self.add("check", format!("from = '{pumped}'; to = '{node}'; {seat}"));
        self.accumulator(&node, 4e6);
        let keys = format!("from = '{pumped}'; to = 'tank'; pilot = '{node}'; pressure = {span}");
        self.valve("unloading", keys, flow);
        node
    }

    /// What lies between the supply and the spool. Returns the spool's end of it.
    fn inlet(&mut self, supply: &str, flow: f64, sense: Option<&str>) -> String {
        let kind = self.pick(&["", "", "", "reducing", "reducing", "sequence", "flow_divider"]);
        if kind.is_empty() {
            return supply.to_owned();
        }
        let node = self.some_node();
        let outlet = self.perhaps_piped(&node, flow);
        let keys = match (kind, sense) {
            ("reducing", Some(sense)) => {
                format!(
                    "to = '{outlet}'; reference = '{sense}'; pressure = {}",
                    self.span(5e5, 1e6)
                )
            }
            ("flow_divider", _) => {
                let (other, load) = (self.some_node(), self.seat(1e6, 8e6, flow));
                self.add("relief", format!("from = '{other}'; to = 'tank'; {load}"));
                let (share, leakage) = (self.size(0.3, 0.8), self.pick(&[0.0, 1e-12]));
                format!("a = '{outlet}'; b = '{other}'; share = {share}; leakage = {leakage}")
            }
            _ => format!("to = '{outlet}'; pressure = {}", self.span(3e6, 12e6)),
        };
        self.valve(kind, format!("from = '{supply}'; {keys}"), flow);
        node
    }

    fn operator(&mut self) -> String {
        let command = self.command();
        if self.chance(0.85) {
            return format!("command = {command}");
        }
        let swing =
            format!("{{ mean = 3e6, amplitude = 3e6, frequency = {} }}", self.size(0.5, 3.0));
        let [a, b] =
            [&*swing, "3e6"].map(|signal| self.add("source", format!("pressure = {signal}")));
        format!("pilot_a = '{a}'; pilot_b = '{b}'; pilot_pressure = [5e5, 25e5]")
    }

    /// A pump that reverses, with a boost that makes up for the rod.
    fn closed_circuit(&mut self, [a, b]: [&str; 2], flow: f64) {
        let boost = self.add("source", "pressure = 2e6".into());
        for side in [a, b] {
            let (refill, relief) = (self.seat(5e4, 2e5, flow), self.seat(20e6, 30e6, flow));
            self.add("check", format!("from = '{boost}'; to = '{side}'; {refill}"));
            self.add("relief", format!("from = '{side}'; to = '{boost}'; {relief}"));
        }
        let keys = format!("command = {}; {}; {}", self.command(), self.losses(), self.response());
        self.add("pump", format!("from = '{b}'; to = '{a}'; flow = {flow}; {keys}"));
    }

    pub(super) fn feed(&mut self, [a, b]: [&str; 2], flow: f64) {
        if self.chance(0.1) {
            return self.closed_circuit([a, b], flow);
        }
        let mut keys = vec![self.edge(flow), self.operator(), self.response()];
        let sensed = self.chance(0.4).then(|| self.some_node());
        match &sensed {
            Some(node) if self.chance(0.5) => keys.push(format!("sense = '{node}'")),
            Some(node) => {
                self.valve("shuttle", format!("a = '{a}'; b = '{b}'; to = '{node}'"), 0.05 * flow)
            }
            None => {}
        }
        let sense = sensed.map(|node| self.perhaps_piped(&node, 0.1 * flow));
        let supply = self.supply(flow, sense.as_deref());
        let inlet = self.inlet(&supply, flow, sense.as_deref());
        let centre = self.pick(&["closed", "closed", "open", "tandem", "float"]);
        let metering = self.pick(&[
            "overlap = 0",
            "overlap = 0.1",
            "metering = [[0.1, 0], [0.5, 0.2], [1, 1]]",
        ]);
        keys.extend(self.chance(0.2).then(|| "leakage = 1e-13".to_owned()));
        keys.extend(self.chance(0.2).then(|| {
            format!(
                "at = {{ flow = {}, drop = 2e6, overlap = {} }}",
                0.5 * flow,
                self.pick(&[-0.05, 0.2])
            )
        }));
        let ports = format!("p = '{inlet}'; t = 'tank'; a = '{a}'; b = '{b}'");
        self.add("spool", format!("{ports}; centre = '{centre}'; {metering}; {}", keys.join("; ")));
    }
}
