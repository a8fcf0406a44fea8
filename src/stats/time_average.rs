//! Time averages of quantities that change in steps.

/// The running time averages of many quantities, such as the loads of all links.
#[derive(Clone, Debug)]
pub struct TimeAverages {
    start: f64,
    /// Per quantity: when it last changed, and its integral until then.
    integrals: Vec<(f64, f64)>,
}

impl TimeAverages {
    pub fn starting_at(start: f64, quantities: usize) -> Self {
        Self { start, integrals: vec![(start, 0.0); quantities] }
    }

    /// Call before `quantity` changes, with the `value` that it has had since its last change.
    pub fn record(&mut self, quantity: usize, value: f64, now: f64) {
        let (since, integral) = &mut self.integrals[quantity];
        *integral += value * (now - *since);
        *since = now;
    }

    /// The average until `now`, given the present `value`; `None` if no time has passed.
    pub fn average(&self, quantity: usize, value: f64, now: f64) -> Option<f64> {
        let (since, integral) = self.integrals[quantity];
        (now > self.start).then(|| (integral + value * (now - since)) / (now - self.start))
    }
}
