//! The colours of the pictures.

/// For loads from empty to full, in equal steps. They darken steadily, so they also work in grey
/// and for readers with any colour blindness. They follow Cynthia Brewer's Blues.
pub const LOAD_COLOURS: [&str; 5] = ["#c6dbef", "#9ecae1", "#4292c6", "#08519c", "#08204b"];
pub const OUT_OF_SERVICE: &str = "#999999";

/// Connections that the plan leaves alone. Neighbours mostly differ, so that blocks can be seen.
pub const STAYING: [&str; 2] = ["#b4bcc6", "#98a2af"];
/// Where moved connections were, and where they are. These two are of Okabe and Ito.
pub const OLD_PLACE: &str = "#d55e00";
pub const NEW_PLACE: &str = "#009e73";
pub const MARKED_LINK: &str = "#cc79a7";

pub const INK: &str = "#1a1a1a";
pub const FAINT_INK: &str = "#555555";
pub const PAPER: &str = "#ffffff";
pub const FREE: &str = "#f6f7f9";

/// `share` is `None` for a link that is out of service.
pub fn of_load(share: Option<f64>) -> &'static str {
    let Some(share) = share else {
        return OUT_OF_SERVICE;
    };
    let step = (share * LOAD_COLOURS.len() as f64) as usize;
    LOAD_COLOURS[step.min(LOAD_COLOURS.len() - 1)]
}
