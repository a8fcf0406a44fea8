//! The HTML page, which needs no other file. All text from the results is escaped.

use html_escape::encode_safe as escape;

use super::chart::{Content, PageTable, Picture};
use super::files::FIGURE_FOLDER;
use super::results::Results;

const STYLE: &str = "\
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; \
    max-width: 1200px; margin: 2em auto; padding: 0 1em }
main { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 480px), 1fr)); \
    gap: 1.5em 2em }
figure { margin: 0 } svg { width: 100%; height: auto } h2 { font-size: 1.1em; margin: 1.2em 0 .3em }
figcaption { color: #555; font-size: .9em } .whole-row { grid-column: 1 / -1 }
.warning { border-left: 4px solid #d55e00; background: #fdf1e8; padding: .5em 1em }
.wide { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15em .8em; text-align: right; border-bottom: 1px solid #ddd; \
    white-space: nowrap }";

pub fn html(results: &Results, content: &Content, pictures: &[Picture]) -> String {
    let mut page = head(results);
    page += &run_count(results);
    page += &warnings(results);
    page += &findings(results);
    page += "<main>\n";
    page.extend(pictures.iter().map(figure));
    page += "</main>\n";
    for omission in &content.omissions {
        page += &format!("<p>{}</p>\n", escape(omission));
    }
    for table in content.tables.iter().filter(|table| !table.rows.is_empty()) {
        page += &table_section(table);
    }
    page += &scenario_section(results);
    page + "</body>\n</html>\n"
}

/// The page up to its heading.
fn head(results: &Results) -> String {
    let mut title = "defragsim".to_owned();
    for key in ["model", "network.topology"] {
        if let Some(setting) = results.setting(key).as_str() {
            title += &format!(" · {}", escape(setting));
        }
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
    )
}

/// Empty without a manifest.
fn run_count(results: &Results) -> String {
    let finished = results.manifest["finished_runs"].as_u64();
    let all = results.manifest["runs"].as_u64();
    match finished.zip(all) {
        Some((finished, all)) if finished < all => format!(
            "<p class=\"warning\">This study is incomplete: \
             {finished} of {all} runs have finished.</p>\n"
        ),
        Some((_, all)) => {
            let points = results.points.len();
            format!("<p>Runs: {all}. Sweep points: {points}.</p>\n")
        }
        None => String::new(),
    }
}

fn warnings(results: &Results) -> String {
    let Some(warnings) = results.manifest["warnings"].as_array() else {
        return String::new();
    };
    let texts = warnings.iter().filter_map(|warning| warning.as_str());
    texts
        .map(|text| format!("<p class=\"warning\">Warning: {}.</p>\n", escape(text)))
        .collect()
}

fn findings(results: &Results) -> String {
    let findings = results.manifest["findings"]
        .as_array()
        .into_iter()
        .flatten();
    let texts = findings.filter_map(|finding| finding.as_str());
    texts
        .map(|text| format!("<p>{}</p>\n", escape(text)))
        .collect()
}

fn figure(picture: &Picture) -> String {
    let class = if picture.is_wide {
        " class=\"whole-row\""
    } else {
        ""
    };
    let title = escape(&picture.title);
    let caption = escape(&picture.caption);
    let drawing = &picture.svg;
    let file = picture.file_name();
    format!(
        "<figure{class}>\n<h2>{title}</h2>\n{drawing}\
         <figcaption>{caption} <code>{FIGURE_FOLDER}/{file}</code></figcaption>\n</figure>\n"
    )
}

fn table_section(table: &PageTable) -> String {
    let heading = escape(&table.heading);
    let mut section = format!("<h2>{heading}</h2>\n<div class=\"wide\"><table>\n");
    section += &table_row("th", &table.titles);
    for row in &table.rows {
        section += &table_row("td", row);
    }
    section + "</table></div>\n"
}

fn table_row(tag: &str, cells: &[String]) -> String {
    let cells: String = cells
        .iter()
        .map(|cell| format!("<{tag}>{}</{tag}>", escape(cell)))
        .collect();
    format!("<tr>{cells}</tr>\n")
}

/// Empty without a manifest.
fn scenario_section(results: &Results) -> String {
    let Ok(scenario) = toml::to_string(&results.manifest["scenario"]) else {
        return String::new();
    };
    let scenario = escape(&scenario);
    let version = escape(results.manifest["version"].as_str().unwrap_or_default());
    format!(
        "<h2>Scenario</h2>\n<details><summary>As defragsim {version} resolved it</summary>\
         <pre>{scenario}</pre></details>\n"
    )
}
