//! How many of some kind of request were offered, and how many of those were blocked.

#[derive(Clone, Copy, Default)]
pub(super) struct BlockedCount {
    pub offered: u64,
    pub blocked: u64,
}

impl BlockedCount {
    #[inline]
    pub fn add(&mut self, is_blocked: bool) {
        self.offered += 1;
        self.blocked += u64::from(is_blocked);
    }
}
