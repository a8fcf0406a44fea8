//! Which wavelengths are free on which links.

use super::channels;
use super::search::Channels;
use crate::network::{Amount, LinkId};
use crate::routed::{Fabric, State};

/// A lightpath may change fibres at a node, so a channel is free on a link while any fibre has it free.
#[derive(Clone)]
pub struct Occupancy<'a> {
    pub fabric: &'a Fabric,
    words: usize,
    /// Per pool and channel: the fibres on which it is free.
    spare_fibers: Vec<u8>,
    /// Per pool: the set of free channels.
    free: Vec<u64>,
    /// Per channel: on how many links it is lit.
    pub uses: Vec<usize>,
}

impl<'a> Occupancy<'a> {
    pub fn empty(fabric: &'a Fabric) -> Self {
        let (links, count) = (fabric.capacities.len(), fabric.channels());
        let words = channels::words_for(count);
        let mut free = vec![0; links * words];
        for link in (0..links).filter(|&link| fabric.fibers(link) > 0) {
            (0..count).for_each(|channel| channels::toggle(&mut free[link * words..], channel));
        }
        let spare_fibers = (0..links).flat_map(|link| std::iter::repeat_n(fabric.fibers(link) as u8, count)).collect();
        Self { fabric, words, spare_fibers, free, uses: vec![0; count] }
    }

    pub fn of(state: &'a State) -> Self {
        let mut occupancy = Self::empty(&state.fabric);
        for connection in &state.connections {
            occupancy.take(&connection.route, connection.channel);
        }
        occupancy
    }

    #[inline]
    fn free_on(&self, link: LinkId) -> &[u64] {
        &self.free[self.fabric.pool(link) * self.words..][..self.words]
    }

    pub fn is_free(&self, link: LinkId, channel: usize) -> bool {
        channels::contains(self.free_on(link), channel)
    }

    /// The words of the set of channels that are free on all of `route`.
    #[inline]
    pub fn free_along(&self, route: &[LinkId]) -> impl Iterator<Item = u64> {
        (0..self.words).map(move |word| {
            route.iter().fold(u64::MAX, |common, &link| common & self.free[self.fabric.pool(link) * self.words + word])
        })
    }

    /// The number of those channels or, without `counts`, 1; `None` if there are none.
    #[inline]
    pub fn room_along(&self, route: &[LinkId], counts: bool) -> Option<Amount> {
        let mut words = self.free_along(route);
        let count = match counts {
            true => words.map(|word| word.count_ones() as usize).sum(),
            false => usize::from(words.any(|word| word != 0)),
        };
        (count > 0).then(|| Amount::ONE * count)
    }

    #[inline]
    pub fn take(&mut self, route: &[LinkId], channel: usize) {
        for pool in route.iter().map(|&link| self.fabric.pool(link)) {
            let spare = &mut self.spare_fibers[pool * self.uses.len() + channel];
            *spare -= 1;
            if *spare == 0 {
                channels::toggle(&mut self.free[pool * self.words..], channel);
            }
        }
        self.uses[channel] += route.len();
    }

    #[inline]
    pub fn give_back(&mut self, route: &[LinkId], channel: usize) {
        for pool in route.iter().map(|&link| self.fabric.pool(link)) {
            let spare = &mut self.spare_fibers[pool * self.uses.len() + channel];
            if *spare == 0 {
                channels::toggle(&mut self.free[pool * self.words..], channel);
            }
            *spare += 1;
        }
        self.uses[channel] -= route.len();
    }
}

impl Channels for Occupancy<'_> {
    fn fabric(&self) -> &Fabric {
        self.fabric
    }

    fn open_on(&self, link: LinkId) -> &[u64] {
        self.free_on(link)
    }
}
