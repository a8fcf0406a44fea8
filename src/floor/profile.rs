//! The *widths* of the requests of a node pair: what each takes of every link of its route.

use crate::network::Amount;
use crate::traffic::SizeClass;

/// The requests of one width.
#[derive(Clone, Copy, Debug)]
pub struct WidthClass {
    pub width: Amount,
    /// Their load. In a [`Profile`], it is that for each Erlang of the pair.
    pub erlangs: f64,
}

/// One class for each width that has any load, the narrowest first.
pub fn merged(mut classes: Vec<WidthClass>) -> Vec<WidthClass> {
    classes.retain(|class| class.erlangs > 0.0);
    classes.sort_by_key(|class| class.width);
    let sum = |alike: &[WidthClass]| WidthClass {
        width: alike[0].width,
        erlangs: alike.iter().map(|class| class.erlangs).sum(),
    };
    classes
        .chunk_by(|a, b| a.width == b.width)
        .map(sum)
        .collect()
}

/// The largest amount that divides all widths; 0 if there are none.
pub fn common_divisor<'a>(classes: impl IntoIterator<Item = &'a WidthClass>) -> Amount {
    let widths = classes.into_iter().map(|class| class.width);
    widths.fold(Amount::ZERO, Amount::common_divisor)
}

/// Sums over some classes, weighted by their loads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub erlangs: f64,
    /// Of the widths. It is the mean bandwidth in use if nothing is blocked.
    pub bandwidth: f64,
    /// Of their squares. It is the variance of that bandwidth.
    pub variance: f64,
}

impl Moments {
    pub fn of(classes: &[WidthClass]) -> Self {
        classes.iter().fold(Self::default(), Self::with)
    }

    pub fn with(self, class: &WidthClass) -> Self {
        let width = class.width.to_f64();
        Self {
            erlangs: self.erlangs + class.erlangs,
            bandwidth: self.bandwidth + class.erlangs * width,
            variance: self.variance + class.erlangs * width * width,
        }
    }
}

/// The widths in one Erlang of a node pair. Many pairs share a profile.
pub struct Profile {
    /// For the proofs: the least width of each class that can fit, the narrowest first.
    pub least: Vec<WidthClass>,
    /// For the estimate: the typical width of each class that some modulation carries.
    pub typical: Vec<WidthClass>,
    /// The share of the requests that do not even fit the empty network.
    pub hopeless_share: f64,
    /// Entry n is of the first n classes of `least`.
    running_moments: Vec<Moments>,
}

impl Profile {
    /// `width_of` gives the least width of a size on any route, if a route can carry it at all. It
    /// must not fall as the size grows. No route has more capacity than `widest_route`.
    pub fn new(
        sizes: &[SizeClass],
        width_of: impl Fn(Amount) -> Option<Amount>,
        widest_route: Amount,
    ) -> Self {
        let mut least = Vec::new();
        let mut typical = Vec::new();
        let mut hopeless_share = 0.0;
        for size in sizes {
            let erlangs = size.share;
            match width_of(size.least) {
                Some(width) if width <= widest_route => least.push(WidthClass { width, erlangs }),
                _ => hopeless_share += size.share,
            }
            if let Some(width) = width_of(size.typical) {
                typical.push(WidthClass { width, erlangs });
            }
        }
        let least = merged(least);
        let mut running_moments = vec![Moments::default()];
        for (index, class) in least.iter().enumerate() {
            running_moments.push(running_moments[index].with(class));
        }
        Self {
            least,
            typical: merged(typical),
            hopeless_share,
            running_moments,
        }
    }

    /// Of all the classes that can fit.
    pub fn moments(&self) -> Moments {
        self.running_moments[self.least.len()]
    }

    /// Of the classes that are narrower than `limit`.
    pub fn moments_below(&self, limit: f64) -> Moments {
        let is_narrower = |class: &WidthClass| class.width.to_f64() < limit;
        self.running_moments[self.least.partition_point(is_narrower)]
    }
}
