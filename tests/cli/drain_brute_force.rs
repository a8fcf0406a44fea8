//! Small drains agree with brute force in all three aims, and their proofs are true.
//!
//! The brute force visits every state that moves can reach. It shares no code with the product.

use std::collections::HashSet;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::Lab;

const NODES: usize = 4;
/// Of a flexible grid: 25 Gbit/s take one slot up to here, and two up to the long reach.
const SHORT_REACH: usize = 200;
const LONG_REACH: usize = 400;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Capacity,
    Wavelength,
    Flexgrid,
}

struct Link {
    source: usize,
    target: usize,
    km: usize,
    /// Of each channel.
    capacity: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Spot {
    route: Vec<usize>,
    channel: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Circuit {
    size: usize,
    is_pinned: bool,
    spot: Spot,
    moves: usize,
}

/// The order of the fields is the order of the aims.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Aims {
    staying: usize,
    moves: usize,
    bandwidth: usize,
}

/// Links 2n and 2n + 1 are each other's reverse.
struct Case {
    kind: Kind,
    channels: usize,
    links: Vec<Link>,
    is_duplex: bool,
    self_overlap: bool,
    max_reroutings: usize,
    max_moves: usize,
    circuits: Vec<Circuit>,
    drained: Vec<usize>,
}

impl Case {
    fn random(kind: Kind, random: &mut Xoshiro256PlusPlus) -> Self {
        let mut links = Vec::new();
        let chord = [[0, 2], [0, 1]][random.random_range(0..2)];
        for [a, b] in [[0, 1], [1, 2], [2, 3], [3, 0], chord] {
            let km = 100 * random.random_range(1..=2);
            for [source, target] in [[a, b], [b, a]] {
                let capacity = match kind {
                    Kind::Capacity => random.random_range(3..=6),
                    Kind::Wavelength => 1 + usize::from(random.random_bool(0.3)),
                    Kind::Flexgrid => 1,
                };
                links.push(Link {
                    source,
                    target,
                    km,
                    capacity,
                });
            }
        }
        let mut case = Self {
            kind,
            channels: match kind {
                Kind::Capacity => 1,
                Kind::Wavelength => 2,
                Kind::Flexgrid => 4,
            },
            links,
            is_duplex: random.random_bool(0.5),
            self_overlap: kind != Kind::Capacity && random.random_bool(0.4),
            max_reroutings: [1, 2, 3, 99, 99, 99][random.random_range(0..6)],
            max_moves: 1 + usize::from(random.random_bool(0.3)),
            circuits: Vec::new(),
            drained: Vec::new(),
        };
        case.fill(random);
        for _ in 0..1 + usize::from(random.random_bool(0.2)) {
            let circuit = case.circuits.choose(random).unwrap();
            case.drained
                .push(*circuit.spot.route.choose(random).unwrap());
        }
        case
    }

    fn fill(&mut self, random: &mut Xoshiro256PlusPlus) {
        let wanted = if self.max_moves == 1 { 6 } else { 4 };
        for _ in 0..40 {
            let source = random.random_range(0..2);
            let target = (source + random.random_range(1..NODES)) % NODES;
            let size = match self.kind {
                Kind::Capacity => random.random_range(1..=3),
                Kind::Wavelength | Kind::Flexgrid => 1,
            };
            let spots = self.spots(source, target);
            self.circuits.push(Circuit {
                size,
                is_pinned: random.random_bool(0.08),
                spot: spots.choose(random).unwrap().clone(),
                moves: 0,
            });
            if self.circuits.len() > wanted || !self.is_within_capacity(self.loads(&self.circuits))
            {
                self.circuits.pop();
            }
        }
    }

    fn width(&self, route: &[usize]) -> Option<usize> {
        let km: usize = route.iter().map(|&link| self.links[link].km).sum();
        if self.kind != Kind::Flexgrid || km <= SHORT_REACH {
            return Some(1);
        }
        (km <= LONG_REACH).then_some(2)
    }

    fn spots(&self, source: usize, target: usize) -> Vec<Spot> {
        let mut spots = Vec::new();
        let mut open: Vec<Vec<usize>> = vec![Vec::new()];
        while let Some(route) = open.pop() {
            let end = route.last().map_or(source, |&link| self.links[link].target);
            if end == target {
                let count = self
                    .width(&route)
                    .map_or(0, |width| self.channels + 1 - width);
                spots.extend((0..count).map(|channel| Spot {
                    route: route.clone(),
                    channel,
                }));
                continue;
            }
            for (number, link) in self.links.iter().enumerate() {
                let is_new = route
                    .iter()
                    .all(|&old| self.links[old].source != link.target);
                if link.source == end && is_new {
                    open.push([&route[..], &[number]].concat());
                }
            }
        }
        spots
    }

    /// Indexes into the loads.
    fn cells(&self, spot: &Spot) -> Vec<usize> {
        let mut cells = Vec::new();
        for &link in &spot.route {
            for channel in spot.channel..spot.channel + self.width(&spot.route).unwrap() {
                cells.push(link * self.channels + channel);
                if self.is_duplex {
                    cells.push((link ^ 1) * self.channels + channel);
                }
            }
        }
        cells
    }

    fn loads(&self, circuits: &[Circuit]) -> Vec<usize> {
        let mut loads = vec![0; self.links.len() * self.channels];
        for circuit in circuits {
            for cell in self.cells(&circuit.spot) {
                loads[cell] += circuit.size;
            }
        }
        loads
    }

    fn is_within_capacity(&self, loads: Vec<usize>) -> bool {
        let mut cells = loads.into_iter().enumerate();
        cells.all(|(cell, load)| load <= self.links[cell / self.channels].capacity)
    }

    fn is_on_drained_link(&self, spot: &Spot) -> bool {
        let mut links = self
            .cells(spot)
            .into_iter()
            .map(|cell| cell / self.channels);
        links.any(|link| self.drained.contains(&link))
    }

    fn can_move(&self, circuit: &Circuit, spot: &Spot, mut loads: Vec<usize>) -> bool {
        let shares = self.kind == Kind::Capacity || self.self_overlap;
        let held = self.cells(&circuit.spot);
        for cell in self.cells(spot) {
            if !(shares && held.contains(&cell)) {
                loads[cell] += circuit.size;
            }
        }
        self.is_within_capacity(loads)
    }

    fn aims(&self, circuits: &[Circuit]) -> Aims {
        let spots = circuits.iter().map(|circuit| &circuit.spot);
        let directions = 1 + usize::from(self.is_duplex);
        Aims {
            staying: spots.filter(|spot| self.is_on_drained_link(spot)).count(),
            moves: circuits.iter().map(|circuit| circuit.moves).sum(),
            bandwidth: self.loads(circuits).iter().sum::<usize>() / directions,
        }
    }

    fn reachable(&self) -> HashSet<Vec<Circuit>> {
        let open_spots = |circuit: &Circuit| {
            let mut spots = self.spots(self.source_of(circuit), self.target_of(circuit));
            spots.retain(|spot| !circuit.is_pinned && !self.is_on_drained_link(spot));
            spots
        };
        let choices: Vec<Vec<Spot>> = self.circuits.iter().map(open_spots).collect();
        let mut seen = HashSet::from([self.circuits.clone()]);
        let mut open = vec![self.circuits.clone()];
        while let Some(circuits) = open.pop() {
            if self.aims(&circuits).moves == self.max_reroutings {
                continue;
            }
            let loads = self.loads(&circuits);
            for (index, circuit) in circuits.iter().enumerate() {
                for spot in &choices[index] {
                    let may_move = circuit.moves < self.max_moves && *spot != circuit.spot;
                    if may_move && self.can_move(circuit, spot, loads.clone()) {
                        let mut next = circuits.clone();
                        next[index].spot = spot.clone();
                        next[index].moves += 1;
                        if seen.insert(next.clone()) {
                            open.push(next);
                        }
                    }
                }
            }
        }
        seen
    }

    fn source_of(&self, circuit: &Circuit) -> usize {
        self.links[circuit.spot.route[0]].source
    }

    fn target_of(&self, circuit: &Circuit) -> usize {
        self.links[*circuit.spot.route.last().unwrap()].target
    }

    fn state(&self) -> Value {
        let mut state = match self.kind {
            Kind::Capacity => json!({"model": "capacity"}),
            Kind::Wavelength => json!({"model": "wavelength", "wavelengths": self.channels}),
            Kind::Flexgrid => json!({
                "model": "flexgrid", "slots": self.channels, "guard_slots": 0,
                "modulations": [
                    {"efficiency": 2, "reach_km": SHORT_REACH},
                    {"efficiency": 1, "reach_km": LONG_REACH},
                ],
            }),
        };
        state["format"] = json!(1);
        state["duplex"] = json!(self.is_duplex);
        state["nodes"] = (0..NODES).collect();
        state["links"] = self
            .links
            .iter()
            .map(|link| self.link_entry(link))
            .collect();
        state["connections"] = (0..self.circuits.len()).map(|id| self.entry(id)).collect();
        state
    }

    fn link_entry(&self, link: &Link) -> Value {
        let mut entry = json!({"source": link.source, "target": link.target});
        match self.kind {
            Kind::Capacity => entry["capacity"] = json!(link.capacity),
            Kind::Wavelength => entry["fibers"] = json!(link.capacity),
            Kind::Flexgrid => entry["length_km"] = json!(link.km),
        }
        entry
    }

    fn entry(&self, id: usize) -> Value {
        let circuit = &self.circuits[id];
        let mut entry = json!({
            "id": id, "source": self.source_of(circuit), "target": self.target_of(circuit),
            "route": circuit.spot.route, "pinned": circuit.is_pinned,
        });
        match self.kind {
            Kind::Capacity => entry["bandwidth"] = json!(circuit.size),
            Kind::Wavelength => entry["wavelength"] = json!(circuit.spot.channel),
            Kind::Flexgrid => {
                entry["bandwidth"] = json!(25);
                entry["slot"] = json!(circuit.spot.channel);
            }
        }
        entry
    }

    fn flags(&self) -> String {
        let links: Vec<String> = self.drained.iter().map(usize::to_string).collect();
        let overlap = if self.self_overlap {
            "--self-overlap"
        } else {
            ""
        };
        format!(
            "--drain {} --max-reroutings {} --max-moves-per-connection {} {overlap}",
            links.join(" "),
            self.max_reroutings,
            self.max_moves
        )
    }
}

/// Returns the plan.
fn assert_agrees(lab: &Lab, case: &Case) -> Value {
    let reachable = case.reachable();
    let best = reachable.iter().map(|end| case.aims(end)).min().unwrap();
    let flags = case.flags();
    let context = format!("{flags} on {}", case.state());
    let status = i32::from(best.staying > 0);
    lab.write("state.json", case.state().to_string());
    let outcome = lab.call(&format!(
        "defrag state.json --out plan.json --force {flags}"
    ));
    assert_eq!(
        outcome.status,
        Some(status),
        "{context}: {}",
        outcome.stderr
    );

    let plan = lab.json("plan.json");
    let staying = plan["staying"].as_array().unwrap();
    let found = Aims {
        staying: staying.len(),
        moves: plan["steps"].as_array().unwrap().len(),
        bandwidth: plan["bandwidth_after"].as_f64().unwrap() as usize,
    };
    assert_eq!(found, best, "{context}");
    assert_eq!(plan["status"], "optimal", "{context}");
    assert_eq!(plan["staying_lower_bound"], best.staying, "{context}");
    for stayer in staying.iter().filter(|one| !one["obstacle"].is_null()) {
        let index: usize = stayer["connection"].as_str().unwrap().parse().unwrap();
        assert!(
            reachable.iter().all(|end| end[index].moves == 0),
            "{context}"
        );
    }
    let verdict = lab.call(&format!("verify state.json plan.json {flags}"));
    assert_eq!(verdict.status, Some(status), "{context}");
    assert!(!verdict.stderr.contains("invalid"), "{context}");
    plan
}

/// `DRAIN_CASES` asks for a longer run.
fn assert_random_cases_agree(kind: Kind) {
    let count = std::env::var("DRAIN_CASES").map_or(100, |text| text.parse().unwrap());
    let lab = Lab::new();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut chains = 0;
    let mut proofs = HashSet::new();
    for _ in 0..count {
        let plan = assert_agrees(&lab, &Case::random(kind, &mut random));
        let length = |field: &str| plan[field].as_array().unwrap().len() as u64;
        let leaving = plan["occupants"].as_u64().unwrap() - length("staying");
        chains += usize::from(length("steps") > leaving);
        proofs.insert(plan["staying_proof"].to_string());
    }
    assert!(
        chains > 0 && proofs.len() >= 4,
        "too easy: {chains} chains, {proofs:?}"
    );
}

#[test]
fn capacity_drains_agree_with_brute_force() {
    assert_random_cases_agree(Kind::Capacity);
}

#[test]
fn wavelength_drains_agree_with_brute_force() {
    assert_random_cases_agree(Kind::Wavelength);
}

#[test]
fn flexgrid_drains_agree_with_brute_force() {
    assert_random_cases_agree(Kind::Flexgrid);
}
