//! Counts and sizes of the blocks in a set of channels.
//!
//! Going from block to block would mispredict a branch for most of them, and that would be the
//! larger part of a step. So these work on whole words.

const WORD: usize = u64::BITS as usize;

/// The stretches of consecutive members.
#[inline(always)]
pub fn count(set: &[u64]) -> usize {
    let mut count = 0;
    let mut top_of_last_word = 0;
    for &word in set {
        let follows_a_member = word << 1 | top_of_last_word;
        count += (word & !follows_a_member).count_ones() as usize;
        top_of_last_word = word >> (WORD - 1);
    }
    count
}

/// The length of the longest stretch.
#[inline(always)]
pub fn largest(set: &[u64]) -> usize {
    let mut largest = 0;
    // The members at the top of the words so far.
    let mut run = 0;
    for &word in set {
        let across_words = run + word.trailing_ones() as usize;
        largest = largest.max(across_words).max(largest_within(word));
        let carried = if word == u64::MAX { run } else { 0 };
        run = carried + word.leading_ones() as usize;
    }
    largest
}

/// A binary search for the length, which stops one short of a whole word.
#[inline(always)]
fn largest_within(word: u64) -> usize {
    // Entry n has the bits at which 2ⁿ ones start.
    let mut starts = [word; WORD.ilog2() as usize];
    for power in 1..starts.len() {
        starts[power] = starts[power - 1] & starts[power - 1] >> (1 << (power - 1));
    }
    let mut length = 0;
    let mut starts_of_length = u64::MAX;
    for power in (0..starts.len()).rev() {
        let starts_of_longer = starts_of_length & starts[power] >> length;
        let is_found = starts_of_longer != 0;
        starts_of_length =
            std::hint::select_unpredictable(is_found, starts_of_longer, starts_of_length);
        length += usize::from(is_found) << power;
    }
    length
}
