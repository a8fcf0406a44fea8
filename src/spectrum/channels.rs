//! Sets of channels, as words of bits: channel n is bit n % 64 of word n / 64.
//!
//! Bits beyond the last channel are 0. Functions that take an iterator of words read no more of it
//! than they must, since each word of a route's free channels costs a look at all its links.

use std::ops::Range;

use crate::connections::Fabric;
use crate::network::LinkId;

pub(super) const WORD: usize = u64::BITS as usize;

pub fn words_for(channels: usize) -> usize {
    channels.div_ceil(WORD)
}

/// A set for each link, one after the other: all channels, or none if the link is out of service.
pub fn of_empty_links(fabric: &Fabric) -> Vec<u64> {
    let of_link = |link| {
        let is_in_service = fabric.is_in_service(link);
        masks(0..fabric.channels()).map(move |(_, mask)| if is_in_service { mask } else { 0 })
    };
    fabric.network.link_ids().flat_map(of_link).collect()
}

pub fn contains(set: &[u64], channel: usize) -> bool {
    (set[channel / WORD] >> (channel % WORD)) & 1 == 1
}

pub fn toggle(set: &mut [u64], channel: usize) {
    set[channel / WORD] ^= 1 << (channel % WORD);
}

pub fn remove(set: &mut [u64], channel: usize) {
    set[channel / WORD] &= !(1 << (channel % WORD));
}

/// Makes `set` the one of these words.
#[inline]
pub fn assign(set: &mut [u64], words: impl Iterator<Item = u64>) {
    for (old, new) in set.iter_mut().zip(words) {
        *old = new;
    }
}

#[inline]
pub fn count(set: &[u64]) -> usize {
    count_of(set.iter().copied())
}

#[inline]
pub fn count_of(words: impl Iterator<Item = u64>) -> usize {
    words.map(|word| word.count_ones() as usize).sum()
}

/// The words of what the sets of some `links` have in common. `sets` has `words` for each link.
#[inline]
pub fn common(
    sets: &[u64],
    words: usize,
    links: impl Iterator<Item = LinkId> + Clone,
) -> impl Iterator<Item = u64> {
    (0..words).map(move |word| {
        let of_links = links.clone().map(|link| sets[link.index() * words + word]);
        of_links.fold(u64::MAX, |common, of_link| common & of_link)
    })
}

/// In rising order.
pub fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    let without_lowest = |rest: &u64| Some(rest & rest.wrapping_sub(1));
    set.iter().enumerate().flat_map(move |(index, &word)| {
        std::iter::successors(Some(word), without_lowest)
            .take_while(|&rest| rest != 0)
            .map(move |rest| WORD * index + rest.trailing_zeros() as usize)
    })
}

#[inline]
pub fn first(set: &[u64]) -> Option<usize> {
    first_of(set.iter().copied())
}

#[inline(always)]
pub fn first_of(words: impl Iterator<Item = u64>) -> Option<usize> {
    // Unlike `find`, a plain loop is inlined.
    for (index, word) in words.enumerate() {
        if word != 0 {
            return Some(WORD * index + word.trailing_zeros() as usize);
        }
    }
    None
}

/// The first channel from `start` on that is in the set, or with `absent` one that is not; else the
/// end of the words.
#[inline]
fn next_from(set: &[u64], start: usize, absent: bool) -> usize {
    let flip = if absent { u64::MAX } else { 0 };
    let mut index = start / WORD;
    let Some(word) = set.get(index) else {
        return WORD * set.len();
    };
    let mut word = (word ^ flip) & (u64::MAX << (start % WORD));
    while word == 0 {
        index += 1;
        let Some(next) = set.get(index) else {
            return WORD * set.len();
        };
        word = next ^ flip;
    }
    WORD * index + word.trailing_zeros() as usize
}

/// The stretch of consecutive members that `member` is one of.
#[inline]
pub fn stretch_around(set: &[u64], member: usize) -> Range<usize> {
    let mut index = member / WORD;
    let mut absent_below = !set[index] & !(u64::MAX << (member % WORD));
    while absent_below == 0 && index > 0 {
        index -= 1;
        absent_below = !set[index];
    }
    let start = WORD * (index + 1) - absent_below.leading_zeros() as usize;
    start..next_from(set, member, true)
}

/// The stretches of consecutive members, in rising order.
#[inline]
pub fn blocks(set: &[u64]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = next_from(set, end, false);
        end = next_from(set, start, true);
        (start < end).then_some(start..end)
    })
}

/// The lowest channel at which `width` consecutive members start.
#[inline(always)]
pub fn first_fit(words: impl Iterator<Item = u64>, width: usize) -> Option<usize> {
    // The members at the top of the words so far.
    let mut run = 0;
    for (index, word) in words.enumerate() {
        if run + word.trailing_ones() as usize >= width {
            return Some(WORD * index - run);
        }
        let within = starts_within(word, width);
        if within != 0 {
            return Some(WORD * index + within.trailing_zeros() as usize);
        }
        let carried = if word == u64::MAX { run } else { 0 };
        run = carried + word.leading_ones() as usize;
    }
    None
}

/// The bits at which `width` ones start. Each round doubles the length that is known, so no branch
/// depends on the data.
#[inline]
fn starts_within(mut word: u64, width: usize) -> u64 {
    let mut known = 1;
    for _ in 0..WORD.ilog2() {
        let step = known.min(width - known);
        word &= word >> step;
        known += step;
    }
    if width > WORD { 0 } else { word }
}

/// The start of the smallest block of at least `width`; of equals, the first.
pub fn best_fit(set: &[u64], width: usize) -> Option<usize> {
    let wide_enough = blocks(set).filter(|block| block.len() >= width);
    wide_enough.min_by_key(Range::len).map(|block| block.start)
}

/// The highest channel at which `width` consecutive members start.
pub fn last_fit(set: &[u64], width: usize) -> Option<usize> {
    fitting_starts(set, width)
        .last()
        .map(|stretch| stretch.end - 1)
}

/// The start of the first block of exactly `width`, or else of the first wider one.
pub fn exact_fit(set: &[u64], width: usize) -> Option<usize> {
    let exact = blocks(set).find(|block| block.len() == width);
    exact
        .map(|block| block.start)
        .or_else(|| first_fit(set.iter().copied(), width))
}

/// The index of each word that a block touches, with its part of the block.
#[inline]
pub fn masks(block: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    let top = block.end - 1;
    let first_word = block.start / WORD;
    let last_word = top / WORD;
    (first_word..last_word + 1).map(move |index| {
        let mut mask = u64::MAX;
        if index == first_word {
            mask <<= block.start % WORD;
        }
        if index == last_word {
            mask &= u64::MAX >> (WORD - 1 - top % WORD);
        }
        (index, mask)
    })
}

/// The channels at which a block of `width` fits, in stretches.
#[inline]
pub fn fitting_starts(set: &[u64], width: usize) -> impl Iterator<Item = Range<usize>> {
    let wide_enough = blocks(set).filter(move |block| block.len() >= width);
    wide_enough.map(move |block| block.start..block.end + 1 - width)
}

/// Makes `starts` the set of the channels at which a block of `width` fits.
pub fn starts_of(set: &[u64], width: usize, starts: &mut [u64]) {
    for (index, word) in starts.iter_mut().enumerate() {
        *word = word_of_starts(set, width, index);
    }
}

/// One word of that set.
#[inline]
pub fn word_of_starts(set: &[u64], width: usize, mut index: usize) -> u64 {
    let word_at = |index: usize| set.get(index).copied().unwrap_or(0);
    let mut starts = u64::MAX;
    let mut rest = width;
    // A block is taken in pieces of up to a word. Each lies within two words of the set.
    while rest > 0 && starts != 0 {
        let piece = rest.min(WORD);
        let mut low = word_at(index);
        let mut high = word_at(index + 1);
        let mut known = 1;
        while known < piece {
            let step = known.min(piece - known);
            low &= low >> step | high << (WORD - step);
            high &= high >> step;
            known += step;
        }
        starts &= low;
        rest -= piece;
        index += 1;
    }
    starts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::seeded;
    use proptest::collection::vec;
    use proptest::prelude::*;

    const SLOTS: usize = 3 * WORD;

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn fits_agree_with_a_scan_of_all_slots(taken in vec(0..SLOTS, 0..9), width in 1..130usize) {
            let mut set = [u64::MAX; 3];
            for &slot in &taken {
                remove(&mut set, slot);
            }
            let is_free = |slot: usize| slot < SLOTS && !taken.contains(&slot);
            let fits_at = |&start: &usize| (start..start + width).all(is_free);
            let fitting: Vec<usize> = (0..SLOTS).filter(fits_at).collect();

            let mut starts = [0; 3];
            starts_of(&set, width, &mut starts);
            prop_assert_eq!(&members(&starts).collect::<Vec<_>>(), &fitting);
            prop_assert_eq!(first_fit(set.into_iter(), width), fitting.first().copied());
            prop_assert_eq!(last_fit(&set, width), fitting.last().copied());

            for block in blocks(&set) {
                prop_assert!(block.clone().all(|slot| stretch_around(&set, slot) == block));
            }

            let block_starts = fitting.iter().copied().filter(|&at| at == 0 || !is_free(at - 1));
            let block_size = |&start: &usize| (start..).take_while(|&slot| is_free(slot)).count();
            let exact = block_starts.clone().find(|start| block_size(start) == width);
            prop_assert_eq!(exact_fit(&set, width), exact.or(fitting.first().copied()));
            prop_assert_eq!(best_fit(&set, width), block_starts.min_by_key(block_size));
        }
    }
}
