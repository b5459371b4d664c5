//! `redblue plot` on fixed models, so that the pictures do not depend on the search.
//!
//! What only a browser can show is tested by `.ci/browser`.

use std::fs;
use std::process::{Command, Output};

use serde_json::{Value, json};
use svg::node::Attributes;
use svg::node::element::tag::Type;
use svg::parser::Event;
use tempfile::TempDir;

const FEATURE_NAMES: [&str; 3] = ["x", "y", "z"];

/// Returns a model whose label column is `class`. Each plane lists its normal and then its offset.
fn build_model(shape: &str, features: &[&str], planes: &[&str]) -> Value {
    let parse_plane = |text: &&str| {
        let mut normal: Vec<_> = text.split(' ').collect();
        json!({ "offset": normal.pop(), "normal": normal })
    };
    json!({
        "format": 1, "shape": shape, "features": features,
        "label": { "column": "class", "blue": "good", "red": "bad" },
        "planes": planes.iter().map(parse_plane).collect::<Value>(),
        "training": {
            "minimize": "total", "boundary": "strict", "algorithm": "search",
            "points": { "red": 60, "blue": 40, "skipped": 0 }, "outliers": { "red": 3, "blue": 4 },
            "cost": "7", "lower_bound": "7", "optimal": true
        }
    })
}

fn run_plot(model: &Value, table: &str, picture: &str, flags: &[&str]) -> (Output, Option<String>) {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join("model.json"), model.to_string()).unwrap();
    fs::write(directory.path().join("table.csv"), table).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_redblue"));
    command.current_dir(&directory).args(["plot", "model.json", "table.csv", "--output", picture]);
    (command.args(flags).output().unwrap(), fs::read_to_string(directory.path().join(picture)).ok())
}

fn draw_picture(model: &Value, table: &str, picture: &str, flags: &[&str]) -> String {
    let (output, picture) = run_plot(model, table, picture, flags);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    picture.unwrap()
}

/// Yields the points of a cubic grid, and whether each is blue, in a non-separable pattern.
fn generate_grid(side_length: i32) -> impl Iterator<Item = ([i32; 3], bool)> {
    (0..side_length.pow(3)).map(move |i| {
        (
            [i % side_length, i / side_length % side_length, i / side_length / side_length],
            i * i % 7 < 2,
        )
    })
}

fn format_grid_table(side_length: i32, format_cell: impl Fn(usize, i32) -> String) -> String {
    let format_row = |(point, is_blue): ([i32; 3], bool)| {
        let cells = [0, 1, 2].map(|axis| format_cell(axis, point[axis])).join(",");
        format!("{cells},{}\n", if is_blue { "good" } else { "bad" })
    };
    format!("x,y,z,class\n{}", generate_grid(side_length).map(format_row).collect::<String>())
}

fn build_integer_grid_table(side_length: i32) -> String {
    format_grid_table(side_length, |_, value| value.to_string())
}

/// Returns the vertices of each path in the SVG group `id`. A marker's only vertex is its centre.
fn parse_paths(picture: &str, id: &str) -> Vec<Vec<[f64; 2]>> {
    let parse_vertices = |attributes: &Attributes| {
        let line = attributes["d"].split('m').next().unwrap();
        let numbers: Vec<f64> = line[1..].split([' ', 'L']).map(|n| n.parse().unwrap()).collect();
        numbers.as_chunks().0.to_vec()
    };
    let is_group = |event: &Event| match event {
        Event::Tag("g", Type::Start, attributes) => {
            attributes.get("id").is_some_and(|value| *value == id)
        }
        _ => false,
    };
    let children = svg::read(picture).unwrap().skip_while(|event| !is_group(event)).skip(1);
    children
        .map_while(|event| match event {
            Event::Tag("path", _, attributes) => Some(parse_vertices(&attributes)),
            _ => None,
        })
        .collect()
}

fn is_in_polygon(polygon: &[[f64; 2]], [x, y]: [f64; 2]) -> bool {
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let crosses_ray = |([ax, ay], [bx, by]): &(&[f64; 2], &[f64; 2])| {
        (*ay > y) != (*by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax)
    };
    edges.filter(crosses_ray).count() % 2 == 1
}

/// Asserts that each group has the marker count that `contains_point` implies, and that a marker is
/// on the shaded region exactly if `contains_point` is true for its row.
fn assert_marks_match_region(picture: &str, contains_point: impl Fn([i32; 3]) -> bool) {
    assert!(!picture.contains("NaN") && !picture.contains("inf"), "{picture}");
    let region_polygons = parse_paths(picture, "region");
    for (id, is_blue, is_inside) in [
        ("blue-correct", true, true),
        ("red-correct", false, false),
        ("blue-outliers", true, false),
        ("red-outliers", false, true),
    ] {
        let markers = parse_paths(picture, id);
        let rows = generate_grid(5)
            .filter(|&(point, blue)| (blue, contains_point(point)) == (is_blue, is_inside));
        assert_eq!(markers.len(), rows.count(), "{id} in {picture}");
        for mark in markers {
            let is_shaded = region_polygons.iter().any(|polygon| is_in_polygon(polygon, mark[0]));
            assert_eq!(is_shaded, is_inside, "{id} at {mark:?} in {picture}");
        }
    }
}

#[test]
fn markers_are_on_correct_side_for_every_shape() {
    let regions: [(&str, &[&str]); 19] = [
        ("halfspace", &["1 -2 1 0.5"]),
        ("halfspace", &["0 0 -3 7.5"]),
        ("halfspace", &["1 1 1 1e200"]),
        ("halfspace", &["1 1 1 -12.5"]),
        ("diwedge", &["-1 2 1 -3.5"]),
        ("slice", &["-1 2 1 -1.5", "1 -2 -1 6.5"]),
        ("slice", &["1 1 0 -5.5", "-1 -1 0 2.5"]),
        ("wedge", &["3 1 -1 -4.5", "-1 2 1 -2.5"]),
        ("wedge", &["1 4 -3 -2.5", "1 -3 4 -2.5"]),
        ("wedge", &["1 0 0 -1.5", "0 0 -1 2.5"]),
        ("wedge", &["1 1 1 -3.5", "2 2 2 -13"]),
        ("wedge", &["1 1 1 -3.5", "1 1 1 -3.5"]),
        ("wedge", &["1 1 1 -3.5", "-1 -1 -1.000000000001 8.5"]),
        ("diwedge", &["2 -1 1 -3.5", "1 3 -2 -4.5"]),
        ("diwedge", &["1 1 1 -3.5", "3 3 3 -22.5"]),
        ("diwedge", &["1 2 1 -6.5", "1 2 1 -6.5"]),
        ("diwedge", &["1 2 1 -6.5", "-1 -2 -1 6.5"]),
        ("diwedge", &["1 -1 -0.5", "1 2 -5.5"]),
        ("slice", &["2 -1", "-2 5"]),
    ];
    for (shape, planes) in regions {
        let dimension = planes[0].split(' ').count() - 1;
        let is_above = |plane: &str, point: [i32; 3]| {
            let terms = plane.split(' ').zip(point[..dimension].iter().chain(&[1]));
            terms.map(|(a, &x)| a.parse::<f64>().unwrap() * f64::from(x)).sum::<f64>() > 0.0
        };
        let picture = draw_picture(
            &build_model(shape, &FEATURE_NAMES[..dimension], planes),
            &build_integer_grid_table(5),
            "a.svg",
            &[],
        );
        assert_marks_match_region(&picture, |point| {
            let negative_count = planes.iter().filter(|plane| !is_above(plane, point)).count();
            negative_count == 0 || (shape == "diwedge" && negative_count == 2)
        });
    }
}

#[test]
fn extreme_magnitudes_and_tiny_ranges_are_drawn_correctly() {
    let table = format_grid_table(5, |axis, value| match axis {
        0 => format!("{value}e400"),
        1 => format!("{value}e-400"),
        _ => format!("1.0000000000000000000{value}"),
    });
    let first = "3e-400 1e400 -1e20 99999999999999999995.5";
    let second = "-1e-400 2e400 1e20 -100000000000000000002.5";
    let picture =
        draw_picture(&build_model("wedge", &FEATURE_NAMES, &[first, second]), &table, "a.svg", &[]);
    assert_marks_match_region(&picture, |[x, y, z]| 3 * x + y - z > 4 && -x + 2 * y + z > 2);
    let picture =
        draw_picture(&build_model("halfspace", &FEATURE_NAMES, &[first]), &table, "a.svg", &[]);
    assert_marks_match_region(&picture, |[x, y, z]| 3 * x + y - z > 4);
}

#[test]
fn constant_columns_keep_markers_on_correct_side() {
    let wedge = build_model("wedge", &FEATURE_NAMES, &["3 1 -1 -4.5", "-1 2 1 -2.5"]);
    for varying_axis_count in 0..3 {
        let get_coordinate = |axis, value| if axis < varying_axis_count { value } else { 2 };
        let table = format_grid_table(5, |axis, value| get_coordinate(axis, value).to_string());
        assert_marks_match_region(&draw_picture(&wedge, &table, "a.svg", &[]), |point| {
            let [x, y, z] = [0, 1, 2].map(|axis| get_coordinate(axis, point[axis]));
            3 * x + y - z > 4 && -x + 2 * y + z > 2
        });
    }
}

#[test]
fn red_row_on_boundary_is_an_outlier_unless_lenient() {
    let table = "x,class\n1,bad\n2,bad\n2,good\n3,good\n";
    let mut model = build_model("halfspace", &["x"], &["1 -2"]);
    assert!(draw_picture(&model, table, "a.svg", &[]).contains("with 1 of 4 rows misclassified"));
    model["training"]["boundary"] = "lenient".into();
    let page = draw_picture(&model, table, "a.html", &[]);
    assert!(
        page.contains("with 0 of 4 rows misclassified") && page.contains("On the boundary: 2 rows")
    );
    assert!(page.contains(r#"<th>bad</th><td class="wrong red">0</td><td>1</td><td>1</td>"#));
}

#[test]
fn counts_use_input_table_and_proof_uses_training_data() {
    let mut model = build_model("halfspace", &["x"], &["1 -2"]);
    model["training"]["lower_bound"] = "5".into();
    model["training"]["optimal"] = false.into();
    let page = draw_picture(&model, "x,class\n0,good\n1,good\nNA,bad\n", "a.html", &[]);
    for text in [
        "A halfspace with 2 of 2 rows misclassified",
        "Not proved optimal on its training data (7 of 100 rows misclassified)",
        "no halfspace misclassifies fewer than 5",
        "The region holds none of the rows.",
        "Skipped for a missing value: 1 row.",
    ] {
        assert!(page.contains(text), "{text}");
    }
}

#[test]
fn downsampling_keeps_error_ratio_and_page_lists_all_errors() {
    let format_row =
        |x| format!("{x},{}\n", if (x < 600) == (x % 10 == 0) { "good" } else { "bad" });
    let table = format!("x,class\n{}", (0..1000).map(format_row).collect::<String>());
    let model = build_model("halfspace", &["x"], &["1 -599.5"]);
    let page = draw_picture(&model, &table, "a.html", &["--max-points", "100"]);
    let figure = &page[page.find("<svg").unwrap()..page.find("</svg>").unwrap()];
    let groups = ["blue-correct", "red-correct", "blue-outliers", "red-outliers"];
    assert_eq!(groups.map(|id| parse_paths(figure, id).len()), [36, 54, 6, 4]);
    assert!(page.contains("alike: 42 of the 420 good rows and 58 of the 580 bad rows"));
    assert!(figure.contains("good, misclassified (60)"));

    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    let listed =
        data["listed"].as_array().unwrap().iter().map(|entry| entry[1][0].as_u64().unwrap());
    assert!(listed.eq((2..1002).step_by(10)));
}

#[test]
fn title_and_axis_labels_can_be_overridden() {
    let flags = ["--title", "Dose & <b>", "--x-label", "Age (years)", "--y-label", "Mass (kg)"];
    for planes in [&["3 1 -1 -1.5", "-1 2 1 -0.5"][..], &["1 1 1 -2.5"]] {
        let figure = draw_picture(
            &build_model("wedge", &FEATURE_NAMES, planes),
            &build_integer_grid_table(3),
            "a.svg",
            &flags,
        );
        let lines: Vec<_> = figure.lines().collect();
        let is_vertical = |text| {
            let index = lines.iter().position(|line| *line == text).unwrap();
            lines[index - 1].contains("rotate(-90)")
        };
        let texts = ["Dose &amp; &lt;b&gt;", "Age (years)", "Mass (kg)"];
        assert_eq!(texts.map(is_vertical), [false, false, true]);
        assert!(!figure.contains("A wedge with"));
    }
}

#[test]
fn title_flags_work_in_every_command_and_require_plot() {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join("t.csv"), "x,class\n1,bad\n2,good\n3,bad\n4,good\n").unwrap();
    for arguments in
        ["fit t.csv --label class -o m.json", "roc t.csv --label class", "evaluate m.json t.csv"]
    {
        let mut command = Command::new(env!("CARGO_BIN_EXE_redblue"));
        command.current_dir(&directory).args(arguments.split(' '));
        command.args(["--title=Above", "--x-label=Below", "--y-label=Beside"]);
        assert_eq!(command.output().unwrap().status.code(), Some(2), "{arguments}");
        assert!(
            command.args(["--plot", "a.svg"]).output().unwrap().status.success(),
            "{arguments}"
        );
        let figure = fs::read_to_string(directory.path().join("a.svg")).unwrap();
        assert!(
            ["Above", "Below", "Beside"].iter().all(|title| figure.contains(title)),
            "{arguments}"
        );
    }
}

#[test]
fn axis_limits_apply_in_every_command() {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join("t.csv"), "x,class\n1,bad\n2,good\n3,bad\n4,good\n").unwrap();
    for arguments in [
        "fit t.csv --label class -o m.json --plot a.svg",
        "plot m.json t.csv -o a.svg",
        "roc t.csv --label class --plot a.svg",
        "evaluate m.json t.csv --plot a.svg",
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_redblue"));
        command.current_dir(&directory).args(arguments.split(' '));
        let output =
            command.args(["--x-limits", "-70,30", "--y-limits", "0,500"]).output().unwrap();
        assert!(output.status.success(), "{arguments}");
        let figure = fs::read_to_string(directory.path().join("a.svg")).unwrap();
        assert!(figure.contains("\n−60\n") && figure.contains("\n500\n"), "{arguments}");
    }
}

#[test]
fn invalid_axis_limits_are_a_usage_error() {
    let model = build_model("halfspace", &["x"], &["1 0"]);
    for limits in ["3,3", "5,1", "1", "1,2,3", "a,b", "0,inf"] {
        let (output, picture) =
            run_plot(&model, "x,class\n1,good\n", "a.svg", &["--x-limits", limits]);
        assert_eq!((output.status.code(), picture), (Some(2), None));
        assert!(String::from_utf8_lossy(&output.stderr).contains("LOW less than HIGH"), "{limits}");
    }
}

#[test]
fn caption_rounds_a_long_cost() {
    let mut model = build_model("halfspace", &["x"], &["1 -2"]);
    model["training"]["costs"] = json!({ "red": "1/7", "blue": "1000/7" });
    model["training"]["cost"] = "4003/7".into();
    model["training"]["lower_bound"] = "4003/7".into();
    let page = draw_picture(&model, "x,class\n0,good\n", "a.html", &[]);
    assert!(page.contains("no halfspace costs less, and it costs about 571.86."));
}

#[test]
fn overlapping_markers_get_a_note() {
    let model = build_model("halfspace", &FEATURE_NAMES, &["1 1 1 -2.5"]);
    let coarse = format_grid_table(4, |_, value| (value / 2).to_string());
    assert!(draw_picture(&model, &coarse, "a.svg", &[]).replace('\n', " ").contains("64 marks"));
    assert!(!draw_picture(&model, &build_integer_grid_table(4), "a.svg", &[]).contains("overlap"));
}

#[test]
fn names_and_labels_are_escaped() {
    let mut model = build_model("halfspace", &["</script><b>x", "a&b\u{1}\u{ffff}"], &["1 1 -3"]);
    model["label"]["blue"] = "<!--<i>".into();
    let table = "</script><b>x,a&b\u{1}\u{ffff},class\n1,1,bad\n2,2,<!--<i>\n0,1,<!--<i>\n";
    for name in ["a.svg", "a.html"] {
        let picture = draw_picture(&model, table, name, &[]);
        assert!(picture.lines().any(|line| line == "&lt;/script&gt;&lt;b&gt;x"));
        for raw in ["<b>", "<i>", "<!--", "\na&b", "\u{1}"] {
            assert!(!picture.contains(raw), "{raw} in {name}");
        }
        assert!(name == "a.html" || !picture.contains('\u{ffff}'));
    }
}

#[test]
fn unknown_format_is_a_usage_error_and_writes_nothing() {
    let (output, picture) = run_plot(&build_model("halfspace", &["x"], &["1 0"]), "", "a.png", &[]);
    assert_eq!((output.status.code(), picture), (Some(2), None));
    assert!(String::from_utf8_lossy(&output.stderr).contains("must end in .html or .svg"));
}

#[test]
fn figures_match_their_snapshots() {
    let wedge = build_model("wedge", &FEATURE_NAMES, &["3 1 -1 -1.5", "-1 2 1 -0.5"]);
    insta::assert_snapshot!(
        "wedge",
        draw_picture(&wedge, &build_integer_grid_table(3), "a.svg", &[])
    );
    let slice = build_model("slice", &FEATURE_NAMES, &["1 2 -1 -0.5", "-1 -2 1 3.5"]);
    insta::assert_snapshot!(
        "slice",
        draw_picture(&slice, &build_integer_grid_table(3), "a.svg", &[])
    );
}
