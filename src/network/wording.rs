//! Routes and links in words, for tables and messages.

use super::{Ends, LinkId, Network};

impl Network {
    /// The names of the nodes along `route`, joined by `>`. A `>` or `\` in a name gets a `\`
    /// before it.
    pub fn route_text(&self, route: &[LinkId]) -> String {
        let first = route.first().map(|&link| self.links()[link].source);
        let others = route.iter().map(|&link| self.links()[link].target);
        let escaped = |node| self.name(node).replace('\\', "\\\\").replace('>', "\\>");
        let names: Vec<String> = first.into_iter().chain(others).map(escaped).collect();
        names.join(">")
    }

    /// A link as messages name it: `link 3 (a>b)`.
    pub fn link_text(&self, link: LinkId) -> String {
        format!("link {link} ({})", self.route_text(&[link]))
    }

    /// Why the network has no such link, if it has none.
    pub fn link_fault(&self, link: LinkId) -> Option<String> {
        let count = self.links().len();
        (link.index() >= count).then(|| {
            format!("link {link} does not exist (there are {count} links, numbered from 0)")
        })
    }

    /// Why `route` is not a simple path between `ends`, if it is not.
    pub fn route_fault(&self, ends: Ends, route: &[LinkId]) -> Option<String> {
        let mut at = ends.source;
        for (position, &id) in route.iter().enumerate() {
            if let Some(fault) = self.link_fault(id) {
                return Some(fault);
            }
            let link = self.links()[id];
            if link.source != at {
                return Some(format!(
                    "{} does not start at {}",
                    self.link_text(id),
                    self.name(at)
                ));
            }
            at = link.target;
            let starts_here = |&earlier: &LinkId| self.links()[earlier].source == at;
            if route[..=position].iter().any(starts_here) {
                return Some(format!("it visits {} twice", self.name(at)));
            }
        }
        (at != ends.target).then(|| {
            format!(
                "it ends at {} instead of {}",
                self.name(at),
                self.name(ends.target)
            )
        })
    }
}

/// Undoes [`Network::route_text`].
pub fn route_names(text: &str) -> Vec<String> {
    let mut names = Vec::new();
    let mut name = String::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '>' => names.push(std::mem::take(&mut name)),
            '\\' => {
                let escaped = characters.next_if(|next| matches!(next, '>' | '\\'));
                name.push(escaped.unwrap_or(character));
            }
            _ => name.push(character),
        }
    }
    names.push(name);
    names
}

#[cfg(test)]
mod tests {
    use crate::network::testing::{directed, ends, route};

    #[test]
    fn each_route_fault_is_named() {
        let network = directed(3, &[(0, 1), (1, 2), (1, 0)]);
        let fault = |links: &[usize]| {
            network
                .route_fault(ends(0, 2), &route(links))
                .unwrap_or_default()
        };
        assert_eq!(fault(&[0, 1]), "");
        assert!(fault(&[0, 7]).contains("does not exist"));
        assert!(fault(&[1]).contains("does not start at n0"));
        assert!(fault(&[0, 2, 0, 1]).contains("visits n0 twice"));
        assert!(fault(&[0]).contains("ends at n1"));
        assert!(fault(&[]).contains("ends at n0"));
    }
}
