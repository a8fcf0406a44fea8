//! The manual agrees with the source, its links lead somewhere, and the source keeps its form.

mod imports;

use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;

use crate::support::repository;

const MAX_LINE_LENGTH: usize = 100;

/// The files with an extension in a folder of the repository, at any depth.
fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let folder = glob::Pattern::escape(repository().join(folder).to_str().unwrap());
    let paths = glob::glob(&format!("{folder}/**/*.{extension}")).unwrap();
    paths.map(Result::unwrap).collect()
}

/// The row of a module in the table of the architecture page, counted from the top.
fn row_of(module: &str) -> Option<usize> {
    let page = include_str!("../../docs/background/architecture.md");
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| In `src`"))
        .take_while(|line| !line.is_empty());
    let mut first_cells = rows.map(|row| row.split('|').nth(1).unwrap());
    first_cells.position(|cell| cell.contains(&format!("`{module}`")))
}

/// The module directly below `src` that a file is, or belongs to.
fn top_module(file: &Path) -> &str {
    let below_src = file.strip_prefix(repository().join("src")).unwrap();
    let first_part = below_src.iter().next().unwrap().to_str().unwrap();
    first_part.trim_end_matches(".rs")
}

#[test]
fn a_module_imports_only_from_the_rows_below_its_own() {
    for file in files("src", "rs") {
        let module = top_module(&file);
        if ["lib", "main"].contains(&module) || file.ends_with("tests.rs") {
            continue;
        }
        let text = fs::read_to_string(&file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for path in code.split("crate::").skip(1) {
            let used = path.split([':', ';']).next().unwrap();
            let Some(used_row) = row_of(used) else {
                continue;
            };
            let is_allowed = used == module || used_row > row_of(module).unwrap();
            assert!(is_allowed, "{} imports {used}", file.display());
        }
    }
}

#[test]
fn files_do_not_import_each_other_in_a_circle() {
    let graph = imports::graph();
    assert!(
        graph.edge_count() > graph.node_count(),
        "imports were missed"
    );

    // An import is on a circle if both its ends are in one strongly connected component.
    let mut on_a_circle = Vec::new();
    for component in tarjan_scc(&graph) {
        for &importer in &component {
            for imported in graph.neighbors(importer) {
                if component.contains(&imported) {
                    on_a_circle.push(format!("{} imports {}", graph[importer], graph[imported]));
                }
            }
        }
    }
    assert!(on_a_circle.is_empty(), "\n{}", on_a_circle.join("\n"));
}

/// rustfmt leaves comments, strings and the insides of many macros as long as they are.
#[test]
fn no_line_of_rust_is_too_long() {
    let mut too_long = Vec::new();
    for folder in ["src", "tests", "benches", "examples"] {
        for file in files(folder, "rs") {
            let text = fs::read_to_string(&file).unwrap();
            for (number, line) in (1..).zip(text.lines()) {
                if line.chars().count() > MAX_LINE_LENGTH {
                    too_long.push(format!("{}:{number}", file.display()));
                }
            }
        }
    }
    assert!(
        too_long.is_empty(),
        "these lines exceed {MAX_LINE_LENGTH} characters:\n{}",
        too_long.join("\n")
    );
}

/// The anchor by which a link names a Markdown heading.
fn anchor_of(heading: &str) -> String {
    heading
        .trim_matches(['#', ' '])
        .to_lowercase()
        .replace(' ', "-")
        .replace(['.', '(', ')', ',', '%'], "")
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let text = fs::read_to_string(page).unwrap();
    let mut headings = text.lines().filter(|line| line.starts_with('#'));
    headings.any(|heading| anchor_of(heading) == anchor)
}

fn assert_leads_somewhere(page: &Path, link: &str) {
    let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if name.is_empty() {
        page.to_owned()
    } else {
        page.with_file_name(name)
    };
    // The package leaves out the results.
    let is_left_out = name.contains("results/") && !repository().join("results").exists();
    assert!(target.exists() || is_left_out, "{}: {link}", page.display());
    if !anchor.is_empty() {
        assert!(has_heading(&target, anchor), "{}: {link}", page.display());
    }
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut pages = files("docs", "md");
    pages.push(repository().join("README.md"));
    for page in pages {
        let text = fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if !link.contains("://") {
                assert_leads_somewhere(&page, link);
            }
        }
    }
}
