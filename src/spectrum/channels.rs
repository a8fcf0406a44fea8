//! Sets of channels, as words of bits.

pub fn words_for(channels: usize) -> usize {
    channels.div_ceil(64)
}

pub fn contains(set: &[u64], channel: usize) -> bool {
    set[channel / 64] >> (channel % 64) & 1 == 1
}

pub fn toggle(set: &mut [u64], channel: usize) {
    set[channel / 64] ^= 1 << (channel % 64);
}

pub fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// In rising order.
pub fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let rests =
            std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1))).take_while(|&rest| rest != 0);
        rests.map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}
