//! The picture of one defragmentation, before and after.

use super::chart::{Content, Picture};
use super::results::Results;
use crate::error::Result;
use crate::formats::{Notes, Source};
use crate::picture::{self, Story};
use crate::stats::round_to_digits;

pub const EVENT_STATE_FILE: &str = "event-state.json";
pub const EVENT_PLAN_FILE: &str = "event-plan.json";
pub const EVENT_FILES: [&str; 2] = [EVENT_STATE_FILE, EVENT_PLAN_FILE];

/// A picture of more would make the page slow, and show only noise.
const MOST_CONNECTIONS: usize = 20_000;
pub const MOST_LINKS: usize = 5_000;
const TIME_DIGITS: usize = 6;

/// A study without moves has no event, and neither has a folder of an earlier release.
pub fn draw(results: &Results, content: &mut Content) -> Result<()> {
    let event = &results.manifest["event"];
    let (Some(run), Some(time)) = (event["run"].as_u64(), event["time"].as_f64()) else {
        return Ok(());
    };
    let [state, plan] = EVENT_FILES.map(|name| Source::File(results.folder.join(name)));
    // The tables may have been copied without these files, and their figures are still wanted.
    let Ok(story) = Story::read(&state, Some(&plan), &mut Notes::default()) else {
        let files = EVENT_FILES.join(" and ");
        content.omissions.push(format!(
            "No defragmentation is shown, as {files} are missing or damaged."
        ));
        return Ok(());
    };
    let command = format!("defragsim show {}", EVENT_FILES.join(" "));
    let network = story.state.network();
    if story.state.connections.len() > MOST_CONNECTIONS || network.links().len() > MOST_LINKS {
        content.omissions.push(format!(
            "The network is too large to show a defragmentation here. Try: {command}"
        ));
        return Ok(());
    }

    let time = round_to_digits(time, TIME_DIGITS);
    let mut caption = format!("The first defragmentation with a move in run {run}, at time {time}");
    if let Some(point) = point_of(results, run)?.filter(|_| !results.keys.is_empty()) {
        caption += &format!(" ({})", results.points[point].name());
    }
    content.pictures.push(Picture {
        name: "event".to_owned(),
        title: "One defragmentation".to_owned(),
        caption: format!("{caption}. To step through it, type “{command}” in this folder."),
        svg: picture::before_and_after(&story, &picture::arrange(network, network.nodes())),
        is_wide: true,
    });
    Ok(())
}

fn point_of(results: &Results, run: u64) -> Result<Option<usize>> {
    let mut point = None;
    results.scan("runs.csv", [], |row| {
        if row.run == run {
            point = Some(row.point);
        }
    })?;
    Ok(point)
}
