//! What a run would warn of or refuse in a file that reads well, so that `inspect` says it first.

use crate::error::Place;
use crate::formats::Notes;
use crate::formats::document::{Document, Topology};
use crate::network::Amount;

pub fn check(document: &Document, file: &Place, notes: &mut Notes) {
    if let Some(topology) = &document.topology {
        check_capacities(topology, file, notes);
    }
    let Some(list) = &document.demands else { return };
    if !list.entries.iter().any(|entry| entry.value > 0.0 && entry.ends.0 != entry.ends.1) {
        notes.warn(file, "no demand between two nodes is above 0, so a run cannot use these demands");
    }
    let mut own = Notes::default();
    match document.topology.as_ref().map(|topology| list.on(&topology.network, None, &mut own)) {
        Some(Ok(_)) => notes.absorb(own),
        Some(Err(error)) => notes.warn(file, format!("a run cannot use its demands on its links: {error}")),
        None => {
            let loops = list.entries.iter().filter(|entry| entry.value > 0.0 && entry.ends.0 == entry.ends.1);
            let loops: Vec<Place> = loops.map(|entry| entry.place.clone()).collect();
            notes.warn_of_all(&loops, "dropping the demand from a node to itself");
        }
    }
}

fn check_capacities(Topology { network, slots, .. }: &Topology, file: &Place, notes: &mut Notes) {
    let capacities: Vec<Amount> = network.links().iter().filter_map(|link| link.capacity).collect();
    let lacking = network.links().len() - capacities.len();
    if capacities.is_empty() {
        notes.assume(file, "there are no capacities; a model that needs them takes them from network.capacity");
    } else if lacking > 0 {
        notes.warn(file, format!("{lacking} links have no capacity; set network.default_capacity for them"));
    }
    if capacities.into_iter().any(Amount::is_coarse) {
        notes.warn(file, format!("capacities below 0.001 may be cut noticeably: {}", Amount::CUT));
    }
    if slots.len() > 1 {
        notes.warn(file, "its links differ in their slots, which a flexible grid cannot; set network.slots");
    }
}
