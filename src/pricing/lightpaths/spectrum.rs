//! Which slots are free on which links, and which are promised to a request that waits for moves.

use std::ops::Range;

use crate::connections::Fabric;
use crate::network::LinkId;
use crate::pricing::book::Lot;
use crate::spectrum::channels;

#[inline]
pub fn block_of(lot: &Lot) -> Range<usize> {
    lot.placement.channel..lot.placement.channel + lot.footprint.ceil()
}

/// All tables are by pool.
#[derive(Clone)]
pub struct Spectrum {
    /// In one set of slots.
    pub words: usize,
    pub slots: usize,
    /// The slots that are free on some fibre.
    free: Vec<u64>,
    promised: Vec<u64>,
    /// For each wavelength: the fibres that have it free. It is empty if no link has several.
    spare_fibers: Vec<u8>,
}

impl Spectrum {
    pub fn empty(fabric: &Fabric) -> Self {
        let slots = fabric.channels();
        let links = fabric.network.link_ids();
        let mut spare_fibers = Vec::new();
        if links.clone().any(|link| fabric.fibers(link) > 1) {
            let of_link = |link| std::iter::repeat_n(fabric.fibers(link) as u8, slots);
            spare_fibers.extend(links.flat_map(of_link));
        }
        let free = channels::of_empty_links(fabric);
        Self {
            words: channels::words_for(slots),
            slots,
            promised: vec![0; free.len()],
            free,
            spare_fibers,
        }
    }

    #[inline]
    pub fn free_on(&self, pool: LinkId) -> &[u64] {
        &self.free[pool.index() * self.words..][..self.words]
    }

    #[inline]
    pub fn promised_on(&self, pool: LinkId) -> &[u64] {
        &self.promised[pool.index() * self.words..][..self.words]
    }

    /// The words of the set of slots that a lightpath may take on a link.
    #[inline]
    pub fn open_on(&self, pool: LinkId) -> impl Iterator<Item = u64> {
        let words = self.free_on(pool).iter().zip(self.promised_on(pool));
        words.map(|(free, promised)| free & !promised)
    }

    /// Likewise on all of a route.
    #[inline]
    pub fn open_along(&self, fabric: &Fabric, route: &[LinkId]) -> impl Iterator<Item = u64> {
        (0..self.words).map(move |word| {
            let indexes = fabric
                .pools_of(route)
                .map(|pool| pool.index() * self.words + word);
            indexes.fold(u64::MAX, |open, index| {
                open & self.free[index] & !self.promised[index]
            })
        })
    }

    /// The words of the set of slots that are free on all of a route, promised or not.
    pub fn free_along(&self, fabric: &Fabric, route: &[LinkId]) -> impl Iterator<Item = u64> {
        channels::common(&self.free, self.words, fabric.pools_of(route))
    }

    /// Of a slot that is free.
    #[inline]
    pub fn spare_fibers(&self, pool: LinkId, slot: usize) -> u8 {
        let counted = self.spare_fibers.get(pool.index() * self.slots + slot);
        counted.copied().unwrap_or(1)
    }

    pub fn take(&mut self, fabric: &Fabric, lot: &Lot) {
        self.change(fabric, lot, |spare| {
            *spare -= 1;
            *spare == 0
        });
    }

    pub fn give_back(&mut self, fabric: &Fabric, lot: &Lot) {
        self.change(fabric, lot, |spare| {
            *spare += 1;
            *spare == 1
        });
    }

    /// Gives a pool the free slots that it has in `other`.
    pub fn copy_pool(&mut self, other: &Self, pool: LinkId) {
        self.free[pool.index() * self.words..][..self.words].copy_from_slice(other.free_on(pool));
        let cells = pool.index() * self.slots..(pool.index() + 1) * self.slots;
        if let Some(spare_fibers) = self.spare_fibers.get_mut(cells) {
            for (slot, spare) in spare_fibers.iter_mut().enumerate() {
                let is_free = channels::contains(other.free_on(pool), slot);
                *spare = other.spare_fibers(pool, slot) * u8::from(is_free);
            }
        }
    }

    /// Promises a lot that has no promised slot, or takes that promise back.
    pub fn toggle_promise(&mut self, fabric: &Fabric, lot: &Lot) {
        for (word, mask) in channels::masks(block_of(lot)) {
            for pool in fabric.pools_of(lot.route()) {
                self.promised[pool.index() * self.words + word] ^= mask;
            }
        }
    }

    /// `recount` changes the spare fibres of a link, and says whether that opened or closed the
    /// wavelength. Only blocks of one slot meet several fibres.
    #[inline]
    fn change(&mut self, fabric: &Fabric, lot: &Lot, recount: impl Fn(&mut u8) -> bool) {
        for (word, mask) in channels::masks(block_of(lot)) {
            for pool in fabric.pools_of(lot.route()) {
                let cell = pool.index() * self.slots + lot.placement.channel;
                if self.spare_fibers.get_mut(cell).is_none_or(&recount) {
                    self.free[pool.index() * self.words + word] ^= mask;
                }
            }
        }
    }
}
