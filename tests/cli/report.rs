//! The figures and the page that `run` and `report` draw.

use std::fs;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use crate::resume::kill_after;
use crate::support::{Lab, assert_contains, assert_lacks};

/// What the tests read of an SVG.
#[derive(Default)]
pub struct Figure {
    /// All its text, joined.
    pub text: String,
    /// The attributes of each polygon, as they are written. A curve's markers are polygons.
    polygons: Vec<String>,
}

/// Fails unless the SVG is well-formed.
pub fn parse(svg: &str) -> Figure {
    let mut reader = Reader::from_str(svg);
    let mut figure = Figure::default();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) if tag.name().as_ref() == "polygon" => {
                figure.polygons.push(tag.attributes_raw().to_owned());
            }
            Event::Text(part) => figure.text += &part,
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                figure.text += &unescape(&reference).unwrap();
            }
            Event::Eof => return figure,
            _ => {}
        }
    }
}

/// In pixels from the top left.
#[derive(Debug)]
struct Corner {
    x: i32,
    y: i32,
}

fn first_corner(polygon: &str) -> Corner {
    let (_, points) = polygon.split_once("points=\"").unwrap();
    let mut coordinates = points.split([',', ' ']);
    let x = coordinates.next().unwrap().parse().unwrap();
    let y = coordinates.next().unwrap().parse().unwrap();
    Corner { x, y }
}

#[test]
fn a_run_draws_every_figure_and_report_draws_the_same_from_the_tables() {
    let lab = Lab::with_starter();
    lab.run("replications=2 run.duration=10", "runs");
    let drawn = lab.results("out");
    let page = &drawn["report.html"];
    for name in [
        "blocking",
        "blocking-erlang",
        "bandwidth-blocking",
        "bandwidth-blocking-erlang",
        "bandwidth-over-time",
        "saving-per-event",
        "saving-by-budget",
        "gap",
        "gos",
        "link-utilization",
    ] {
        let svg = &drawn[&format!("{name}.svg")];
        assert!(page.contains(svg), "{name}");
        assert!(parse(svg).text.contains("greedy"), "{name}");
        assert!(!svg.contains("NaN"), "{name}");
    }
    // The page needs no other file.
    assert_lacks(page, "src=");
    assert_lacks(page, "href=");

    fs::remove_dir_all(lab.path("out/.defragsim")).unwrap();
    fs::remove_dir_all(lab.path("out/figures")).unwrap();
    lab.succeed("report out");
    assert!(lab.results("out") == drawn);
    lab.call("report nowhere").expect(2, &["summary.csv"]);
}

#[test]
fn blocking_lies_on_a_logarithmic_axis_and_zero_has_no_marker() {
    let lab = Lab::new();
    lab.write(
        "out/summary.csv",
        "traffic.load_factor,replications,blocking,blocking_ci_low,blocking_ci_high\n\
         1,1,0,0,0.00001\n\
         2,1,0.001,,\n\
         3,1,0.01,,\n\
         5,1,0.1,,\n",
    );
    lab.succeed("report out");
    let figure = parse(&lab.read("out/figures/blocking.svg"));
    let polygons = figure.polygons.iter();
    let markers: Vec<Corner> = polygons.map(|polygon| first_corner(polygon)).collect();
    let [first, second, third] = &markers[..] else {
        panic!("{markers:?}")
    };
    // The load grows by 1 and then by 2, while the blocking grows tenfold each time.
    let first_advance = second.x - first.x;
    let second_advance = third.x - second.x;
    assert!((2 * first_advance - second_advance).abs() <= 3);
    let first_rise = first.y - second.y;
    let second_rise = second.y - third.y;
    assert!((first_rise - second_rise).abs() <= 2);
    assert!(first_rise > 100);
    assert_contains(&figure.text, "10⁻⁵");
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let lab = Lab::with_one_link(5, 5.0);
    for name in ["<b>&.csv", "c.csv"] {
        lab.write(name, "source,target\n<script>,R&D\n");
    }
    lab.run(
        "network.topology=['<b>&.csv','c.csv'] traffic.load_factor=[1,2]",
        "runs",
    );
    let figure = parse(&lab.read("out/figures/blocking.svg"));
    assert_contains(&figure.text, "<b>&.csv");
    let page = lab.read("out/report.html");
    assert_contains(&page, "&lt;script&gt; → R&amp;D");
    assert_lacks(&page, "<script");
    assert_lacks(&page, "<b>");
}

#[test]
fn a_stopped_study_reports_what_it_has_and_goes_on() {
    let lab = Lab::with_one_link(5, 5.0);
    lab.succeed("run s.toml --set run.requests=1e3 --set replications=2 --out out");
    lab.write("out/figures/mine.svg", "mine");
    let mut endless = lab.start_endless_study(
        "run s.toml --set run.requests=[1e3,1e10] --set replications=2 --out out --quiet",
    );
    endless.kill().unwrap();
    endless.wait().unwrap();
    lab.succeed("report out");
    assert_contains(&lab.read("out/report.html"), "2 of 4 runs have finished");
    assert_eq!(lab.read("out/figures/mine.svg"), "mine");

    let study = "run s.toml --set run.duration=3000 --set replications=50";
    kill_after(&lab, study, "cut", 1);
    lab.succeed("report cut");
    assert!(lab.path("cut/figures/blocking.svg").exists());
    lab.call(&format!("{study} --out cut"))
        .expect(0, &["reused"]);
    assert_lacks(&lab.read("cut/report.html"), "incomplete");
}
