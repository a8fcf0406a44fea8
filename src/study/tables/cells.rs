//! The kinds of cell that need more than the csv crate does by itself.

use std::borrow::Cow;
use std::fmt::{self, Display};

use serde::{Serialize, Serializer};

use crate::formats::cell::guard;
use crate::network::{Amount, LinkId, Network, NodeId};

/// A computed figure, as the shortest decimal that reads back as the same number. The cell is empty
/// if the figure is missing or not finite.
#[derive(Clone, Copy, Default)]
pub struct Number(pub Option<f64>);

impl Number {
    pub fn of(value: f64) -> Self {
        Self(Some(value))
    }

    /// Not defined if the whole is nothing.
    pub fn share(part: f64, whole: f64) -> Self {
        Self((whole > 0.0).then(|| part / whole))
    }

    fn shown(self) -> Option<f64> {
        let finite = self.0.filter(|value| value.is_finite())?;
        // Adding 0 turns -0 into 0.
        Some(finite + 0.0)
    }
}

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shown().map_or(Ok(()), |value| value.fmt(f))
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.shown().map(Plain).serialize(serializer)
    }
}

/// A value that is always defined, such as a time or an amount, exactly as `Display` writes it.
#[derive(Default)]
pub struct Plain<T>(pub T);

/// A float lies midway between two shortest decimals only if it is a whole number of these parts
/// of 1: any finer one has over 18 digits.
const PARTS_OF_A_TIE: f64 = (1 << 25) as f64;

/// `Display` would take much of the time of a run that defragments after every event. The crate
/// zmij is quicker, and writes the same but for whole numbers, exponents and the rounding of ties.
impl Serialize for Plain<f64> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(value) = *self;
        if value.to_bits() == 0 {
            return serializer.serialize_str("0");
        }
        let is_whole_or_may_tie = (value * PARTS_OF_A_TIE).fract() == 0.0;
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format(value);
        if is_whole_or_may_tie || text.as_bytes().contains(&b'e') {
            serializer.collect_str(&value)
        } else {
            serializer.serialize_str(text)
        }
    }
}

impl Serialize for Plain<Amount> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(amount) = self;
        match amount.as_whole() {
            Some(whole) => serializer.serialize_i64(whole),
            None => serializer.collect_str(amount),
        }
    }
}

/// Text from a user's files. It is guarded, so that no spreadsheet runs it as a formula.
#[derive(Default)]
pub struct UserText<'a>(Cow<'a, str>);

impl<'a> UserText<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text.into())
    }

    pub fn node(network: &'a Network, node: NodeId) -> Self {
        Self::new(network.name(node))
    }

    /// A route by the names of its nodes.
    pub fn route(network: &Network, route: &[LinkId]) -> Self {
        Self(network.route_text(route).into())
    }
}

impl Serialize for UserText<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&guard(&self.0))
    }
}

/// A list of numbers in one cell.
#[derive(Default)]
pub struct Joined<'a, T> {
    items: &'a [T],
    separator: &'static str,
}

impl<'a> Joined<'a, LinkId> {
    /// A route by the numbers of its links, which tell parallel links apart.
    pub fn links(route: &'a [LinkId]) -> Self {
        Self {
            items: route,
            separator: ">",
        }
    }
}

impl<'a> Joined<'a, usize> {
    pub fn with_spaces(items: &'a [usize]) -> Self {
        Self {
            items,
            separator: " ",
        }
    }
}

impl<T: Display> Display for Joined<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, item) in self.items.iter().enumerate() {
            if index > 0 {
                f.write_str(self.separator)?;
            }
            item.fmt(f)?;
        }
        Ok(())
    }
}

impl<T: Display> Serialize for Joined<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::{amount, route};
    use crate::traffic::stream;
    use rand::RngExt;

    fn line(cells: impl Serialize) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.serialize(cells).unwrap();
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    }

    #[test]
    fn floats_have_no_exponent_and_no_needless_point() {
        let numbers = [1.0, 1e-7, 1e17, -0.0, f64::NAN, f64::INFINITY].map(Number::of);
        assert_eq!(line(numbers), "1,0.0000001,100000000000000000,0,,\n");
        assert_eq!(line([1.0, 1e-7].map(Plain)), "1,0.0000001\n");
    }

    #[test]
    fn floats_are_as_display_writes_them() {
        let mut rng = stream(1, 0, "test");
        for _ in 0..10_000 {
            let any = f64::from_bits(rng.random());
            let ordinary = rng.random::<f64>() * 10_f64.powi(rng.random_range(-7..18));
            let few_bits = f64::from(rng.random::<u32>() >> rng.random_range(0..32));
            let near_a_tie = few_bits / 2_f64.powi(rng.random_range(0..40));
            let expected = format!("{any},{ordinary},{near_a_tie}\n");
            assert_eq!(line([any, ordinary, near_a_tie].map(Plain)), expected);
        }
    }

    #[test]
    fn amounts_have_no_needless_point() {
        let amounts = [Amount::ZERO, amount(12.0), amount(0.25)].map(Plain);
        assert_eq!(line(amounts), "0,12,0.25\n");
    }

    #[test]
    fn text_is_guarded_and_quoted() {
        let texts = ["=1+1", "a,b", "plain"].map(UserText::new);
        assert_eq!(line(texts), "'=1+1,\"a,b\",plain\n");
    }

    #[test]
    fn a_list_is_one_cell() {
        let links = route(&[4, 0, 12]);
        let cells = (
            Joined::links(&links),
            Joined::links(&[]),
            Joined::with_spaces(&[3, 1]),
        );
        assert_eq!(line(cells), "4>0>12,,3 1\n");
    }
}
