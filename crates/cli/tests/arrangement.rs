//! End-to-end tests of `redblue arrangement`.

use std::fs;
use std::process::Command;

use insta::assert_snapshot;
use insta_cmd::get_cargo_bin;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Planes through the sides and diagonals of a square in y and z, one duplicated, and x = 7.
const SQUARE_PLANES: &str =
    "a,b,c,d\n0,1,0,0\n0,1,0,-2\n0,0,1,0\n0,0,1,-2\n0,1,-1,0\n0,1,1,-2\n0,-2,0,0\n1,0,0,-7\n";

struct PlanesDirectory(TempDir);

impl PlanesDirectory {
    fn new(planes: &str) -> PlanesDirectory {
        let directory = PlanesDirectory(TempDir::new().unwrap());
        fs::write(directory.0.path().join("planes.csv"), planes).unwrap();
        directory
    }

    /// Returns the exit status, and standard output followed by standard error.
    fn run(&self, flags: &str) -> (i32, String) {
        let mut command = Command::new(get_cargo_bin("redblue"));
        command.current_dir(self.0.path()).args(["arrangement", "planes.csv"]);
        let output = command.args(flags.split_whitespace()).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    }

    fn run_successfully(&self, flags: &str) -> String {
        let (status, text) = self.run(flags);
        assert_eq!(status, 0, "{text}");
        text
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn report_has_face_counts() {
    assert_snapshot!(PlanesDirectory::new(SQUARE_PLANES).run_successfully("--section x=-1/2"), @"
    Arrangement of 8 planes (7 distinct)
      vertices  5
      edges     30
      facets    56
      cells     32 (0 bounded)

    Cross-section at x = −0.5
      vertices  5
      edges     20
      faces     16 (4 bounded)
    ");
}

#[test]
fn json_counts_match_fixtures() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/arrangements.jsonl");
    for line in fs::read_to_string(path).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let rows = case["planes"].as_array().unwrap().iter();
        let rows: String =
            rows.map(|row| row.to_string().replace(['[', ']', '"'], "") + "\n").collect();
        let (status, text) = PlanesDirectory::new(&format!("a,b,c,d\n{rows}")).run("--json");
        let keys = ["vertices", "edges", "facets", "cells", "bounded_cells"];
        let expected: Value = keys.into_iter().map(|key| (key, case[key].clone())).collect();
        assert_eq!((status, serde_json::from_str(&text).ok()), (0, Some(expected)), "{text}");
    }
}

#[test]
fn square_with_diagonals_is_four_triangles_in_geojson() {
    let directory = PlanesDirectory::new(SQUARE_PLANES);
    directory.run_successfully("--section x=0 --window 0,0,2,2 --output square.geojson");
    let saved: Value = serde_json::from_str(&directory.read("square.geojson")).unwrap();
    assert_eq!(
        (&saved["bbox"], &saved["axes"]),
        (&json!([0.0, 0.0, 2.0, 2.0]), &json!(["y", "z"]))
    );
    let features = saved["features"].as_array().unwrap();
    let (faces, edges) = features.split_at(4);
    for face in faces {
        assert_eq!(face["properties"], json!({ "kind": "face", "bounded": true }));
        let ring = face["geometry"]["coordinates"][0].as_array().unwrap();
        assert!(ring.len() == 4 && ring.contains(&json!([1.0, 1.0])), "{face}");
    }
    let mut rows: Vec<_> =
        edges.iter().map(|edge| edge["properties"]["rows"].to_string()).collect();
    rows.sort();
    assert_eq!(rows, ["[2,8]", "[3]", "[4]", "[5]", "[6]", "[6]", "[7]", "[7]"]);
}

#[test]
fn oblique_section_matches_snapshot() {
    let directory = PlanesDirectory::new("a,b,c,d\n1,0,0,0\n0,1,0,0\n0,0,1,0\n");
    directory.run_successfully("--section -1,-1,-2,4 --output corner.svg");
    assert_snapshot!("corner", directory.read("corner.svg"));
}

#[test]
fn default_window_contains_all_parallel_lines() {
    let directory = PlanesDirectory::new("a,b,c,d\n1,1,0,-1e9\n1,1,0,-2e9\n0,0,1,5\n");
    directory.run_successfully("--section z=0 --output stripes.svg");
    assert_eq!(directory.read("stripes.svg").matches("<polygon").count(), 3);
}

#[test]
fn zero_normal_error_gives_row_number() {
    let (status, text) = PlanesDirectory::new("a,b,c,d\n1,0,0,0\n0,0,0,3\n").run("");
    assert_eq!(status, 1);
    assert_snapshot!(text, @"error: planes.csv, row 3: the normal is zero (a, b and c are all 0), so this is not a plane");
}

#[test]
fn invalid_coefficient_error_does_not_suggest_missing_flag() {
    for (cell, expected_message) in
        [("x1", "not a number"), ("NA", "not a number"), ("inf", "infinite")]
    {
        let (status, text) =
            PlanesDirectory::new(&format!("a,b,c,d\n1,0,0,0\n0,1,{cell},3\n")).run("");
        let expected =
            format!("error: planes.csv, row 3, column \"c\": \"{cell}\" is {expected_message}\n");
        assert_eq!((status, text), (1, expected));
    }
}

#[test]
fn section_above_memory_limit_is_rejected_with_estimate() {
    let rows: String = (0..3000).map(|i| format!("0,{i},1,{}\n", i * i)).collect();
    let directory = PlanesDirectory::new(&format!("a,b,c,d\n{rows}"));
    let (status, text) = directory.run("--section x=0 --output big.svg --memory-limit 100M");
    assert_eq!((status, directory.0.path().join("big.svg").exists()), (1, false));
    assert_snapshot!(text, @"error: planes.csv: this would need about 687 MiB, above the memory limit of 100 MiB; raise --memory-limit or use fewer planes");
}

#[test]
fn no_counts_reports_only_the_section() {
    let directory = PlanesDirectory::new(SQUARE_PLANES);
    let parse_report =
        |flags| serde_json::from_str::<Value>(&directory.run_successfully(flags)).unwrap();
    let expected = json!({ "section": parse_report("--section x=0 --json")["section"] });
    assert_eq!(parse_report("--section x=0 --no-counts --json"), expected);
    assert!(directory.run_successfully("--section x=0 --no-counts").starts_with("Cross-section"));
    for flags in ["--no-counts", "--no-counts --hull"] {
        assert_eq!(directory.run(flags).0, 2, "{flags}");
    }
}

#[test]
fn features_select_columns_by_number() {
    let format_row =
        |i: u8| format!("{} {} {} 0.4{i} 23{i}\n", i / 4 * 2, i / 2 % 2 * 3, i % 2 * 5);
    let directory = PlanesDirectory::new(&(0..8).map(format_row).collect::<String>());
    assert!(directory.run_successfully("--hull --features 1,2,3").contains("volume     30.0\n"));
    let (status, text) = directory.run("--hull");
    assert!(status == 1 && text.contains("--features chooses the 3 columns"), "{text}");
    for features in ["1,2", "1,2,3,4", "1,2,2"] {
        assert_eq!(directory.run(&format!("--hull --features {features}")).0, 2, "{features}");
    }
}

#[test]
fn features_reorder_the_columns_of_planes() {
    let rows = "0,1,0,0\n0,0,1,0\n0,0,0,1\n6,-1,-1,-1\n";
    for (header, features) in [("", "2,3,4,1"), ("offset,nx,ny,nz\n", "nx,ny,nz,offset")] {
        let directory = PlanesDirectory::new(&format!("{header}{rows}"));
        let text = directory.run_successfully(&format!("--intersect --features {features}"));
        assert!(text.contains("volume     36.0\n"), "{text}");
    }
}

#[test]
fn section_usage_errors_give_hints() {
    let directory = PlanesDirectory::new(SQUARE_PLANES);
    for (flags, expected_message) in [
        ("--output a.svg", "--section"),
        ("--section w=1", "write x=VALUE"),
        ("--section x=one", "not a number"),
        ("--section 0,0,0,1", "normal is zero"),
        ("--section x=1 --output a.png", ".svg or .geojson"),
        ("--section x=1 --output a.svg --window 0,0,1", "four numbers"),
        ("--section x=1 --output a.svg --window 1,0,0,1", "LEFT must be below RIGHT"),
    ] {
        let (status, text) = directory.run(flags);
        assert!(status == 2 && text.contains(expected_message), "{flags}: {status}, {text}");
    }
}

/// A box of 2 by 3 by 0.5, and in row 8 a plane that touches one of its corners.
const CUBOID_PLANES: &str =
    "a,b,c,d\n1,0,0,0\n0,1,0,0\n0,0,1,0\n-1,0,0,2\n0,-1,0,3\n0,0,-1,0.5\n1,1,1,0\n";

fn run_json(planes: &str, flags: &str) -> Value {
    serde_json::from_str(&PlanesDirectory::new(planes).run_successfully(&format!("{flags} --json")))
        .unwrap()
}

/// Returns the signed volume of an OBJ or PLY mesh, which is positive if its faces point outwards.
fn compute_enclosed_volume(file: &str) -> f64 {
    let mut points = Vec::new();
    let mut determinant_sum = 0.0;
    for line in file.rsplit("end_header\n").next().unwrap().lines() {
        let numbers: Vec<f64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        let face: Vec<usize> = match (line.starts_with('f'), &numbers[..]) {
            (true, corners) => corners.iter().map(|&corner| corner as usize - 1).collect(),
            (_, [_, a, b, c, ..]) => [a, b, c].map(|&corner| corner as usize).into(),
            (_, &[x, y, z]) => {
                points.push([x, y, z]);
                continue;
            }
            _ => continue,
        };
        for &[second, third] in face[1..].array_windows() {
            let [a, b, c] = [face[0], second, third].map(|corner| points[corner]);
            let compute_term = |[i, j, k]: [usize; 3]| a[i] * (b[j] * c[k] - b[k] * c[j]);
            determinant_sum +=
                compute_term([0, 1, 2]) + compute_term([1, 2, 0]) + compute_term([2, 0, 1]);
        }
    }
    determinant_sum / 6.0
}

#[test]
fn intersection_is_reported_and_saved_with_outward_normals() {
    let directory = PlanesDirectory::new(CUBOID_PLANES);
    assert_snapshot!(directory.run_successfully("--intersect --output brick.obj"), @"
    Intersection of 7 halfspaces (1 redundant)
      dimension  3
      corners    8
      edges      12
      facets     6
      volume     3.0
      area       17.0
    ");
    directory.run_successfully("--intersect --output brick.PLY");
    assert_eq!(
        ["brick.obj", "brick.PLY"].map(|name| compute_enclosed_volume(&directory.read(name))),
        [3.0; 2]
    );
    let polyhedron = json!({
        "dimension": 3, "corners": 8, "edges": 12, "facets": 6, "bounded": true,
        "volume": 3.0, "area": 17.0, "redundant_rows": [8],
    });
    assert_eq!(run_json(CUBOID_PLANES, "--intersect"), json!({ "polyhedron": polyhedron }));
}

#[test]
fn intersection_without_mesh_is_reported_but_not_saved() {
    for (rows, expected, expected_message) in [
        ("1,0,0,-1\n-1,0,0,0\n", json!([-1, 0, 0, true, 0.0]), "is empty"),
        ("1,0,0,0\n0,1,0,0\n0,0,1,0\n-1,-1,-1,0\n", json!([0, 1, 0, true, 0.0]), "has no facet"),
        ("1,0,0,0\n0,1,0,0\n0,0,1,0\n", json!([3, 1, 3, false, null]), "is unbounded"),
    ] {
        let table = format!("a,b,c,d\n{rows}");
        let actual = &run_json(&table, "--intersect")["polyhedron"];
        let keys = ["dimension", "corners", "facets", "bounded", "volume"];
        assert_eq!(json!(keys.map(|key| &actual[key])), expected);

        let directory = PlanesDirectory::new(&table);
        let (status, text) = directory.run("--intersect --output none.obj");
        assert!(
            status == 1 && text.contains(expected_message) && text.contains("Intersection of"),
            "{text}"
        );
        assert!(!directory.0.path().join("none.obj").exists());
    }
}

#[test]
fn solid_beyond_f64_range_is_not_reported_unbounded() {
    let directory = PlanesDirectory::new("a,b,c,d\n1,0,0,0\n0,1,0,0\n0,0,1,0\n-1,-1,-1,1e400\n");
    let (status, text) = directory.run("--intersect --json --output huge.ply");
    assert!(status == 1 && text.contains("a corner lies beyond"), "{text}");
    assert!(text.contains("largest f64") && !text.contains("null"), "{text}");
}

#[test]
fn box_cells_are_counted_and_saved() {
    // Four triangular prisms, each cut in two by x = 7.
    let directory = PlanesDirectory::new(SQUARE_PLANES);
    let flags = "--box -1,0,0,9,2,2";
    assert_snapshot!(directory.run_successfully(&format!("{flags} --output cells.obj")), @"
    Box from (−1, 0, 0) to (9, 2, 2), cut by 8 planes
      cells       8
      neighbours  12 pairs
    ");
    directory.run_successfully(&format!("{flags} --output cells.ply"));
    assert_eq!(run_json(SQUARE_PLANES, flags), json!({ "box": { "cells": 8, "neighbours": 12 } }));
    assert_eq!(
        ["cells.obj", "cells.ply"].map(|name| compute_enclosed_volume(&directory.read(name))),
        [40.0; 2]
    );
    assert_eq!(directory.read("cells.obj").matches("\no cell_").count(), 8);
}

#[test]
fn solid_usage_errors_give_hints() {
    let directory = PlanesDirectory::new(CUBOID_PLANES);
    for (flags, expected_message) in [
        ("--intersect --output a.svg", ".obj or .ply"),
        ("--intersect --section x=1", "cannot be used with"),
        ("--intersect --box 0,0,0,1,1,1", "cannot be used with"),
        ("--intersect --output a.obj --window 0,0,1,1", "cannot be used with"),
        ("--hull --intersect", "cannot be used with"),
        ("--hull --section x=1", "cannot be used with"),
        ("--hull --box 0,0,0,1,1,1", "cannot be used with"),
        ("--hull --output a.obj --window 0,0,1,1", "cannot be used with"),
        ("--weld 1", "--intersect|--hull"),
        ("--weld 1 --box 0,0,0,1,1,1", "cannot be used with"),
        ("--weld 1 --section x=1", "cannot be used with"),
        ("--intersect --weld -1", "from 0 to"),
        ("--intersect --weld 1e999", "from 0 to"),
        ("--box 0,0,1,1", "six numbers"),
        ("--box 0,0,0,1,1,one", "not a number"),
        ("--box 0,0,0,1,0,1", "Y0 below Y1"),
    ] {
        let (status, text) = directory.run(flags);
        assert!(status == 2 && text.contains(expected_message), "{flags}: {status}, {text}");
    }
}

#[test]
fn zero_normal_in_intersection_is_redundant_or_infeasible() {
    let text = PlanesDirectory::new(&format!("{CUBOID_PLANES}0,0,0,0\n0,0,0,2\n"))
        .run_successfully("--intersect");
    assert!(text.contains("(3 redundant)") && text.contains("all 0 in rows 9, 10"), "{text}");
    assert!(
        PlanesDirectory::new(&format!("{CUBOID_PLANES}0,0,0,-1\n"))
            .run_successfully("--intersect")
            .contains("empty")
    );
}

#[test]
fn hull_is_reported_and_saved_with_outward_normals() {
    // A pyramid, with a duplicate of its apex and a point inside its base.
    let points = "x,y,z\n0,0,4\n3,3,0\n-3,3,0\n0,0,4.0\n3,-3,0\n-3,-3,0\n0.1,0.2,0\n";
    let directory = PlanesDirectory::new(points);
    assert_snapshot!(directory.run_successfully("--hull --output hull.ply"), @"
    Convex hull of 7 points (2 redundant)
      dimension  3
      corners    5
      edges      8
      facets     5
      volume     48.0
      area       96.0
    ");
    assert_eq!(compute_enclosed_volume(&directory.read("hull.ply")), 48.0);
    assert_eq!(run_json(points, "--hull")["polyhedron"]["redundant_rows"], json!([5, 8]));

    let flat = "x,y,z\n0,0,1\n2,0,1\n0,2,1\n1,1,1\n";
    let actual = &run_json(flat, "--hull")["polyhedron"];
    assert_eq!(json!([actual["dimension"], actual["corners"], actual["area"]]), json!([2, 3, 2.0]));
    let (status, text) = PlanesDirectory::new(flat).run("--hull --weld 0");
    assert!(status == 1 && text.contains("the hull is flat"), "{text}");
}

#[test]
fn short_edges_are_noted_and_welded() {
    // One side of this pyramid misses the apex by 1e-12.
    let planes = "a,b,c,d\n1,0,-1,3\n-1,0,-1,3.000000000001\n0,1,-1,3\n0,-1,-1,3\n0,0,1,0\n";
    let directory = PlanesDirectory::new(planes);
    assert!(!directory.run_successfully("--intersect").contains("--weld"));
    let text = directory.run_successfully("--intersect --output plain.obj");
    assert!(text.contains("1 edge under") && text.contains("--weld 1e-11"), "{text}");

    let text = directory.run_successfully("--intersect --weld 1e-11 --output welded.obj");
    assert!(text.ends_with("Welded\n  corners    5\n  edges      8\n  facets     5\n"), "{text}");
    assert_eq!(directory.read("welded.obj").matches("v ").count(), 5);
    let actual = run_json(planes, "--intersect --weld 1e-11");
    assert_eq!(actual["welded"], json!({ "corners": 5, "edges": 8, "facets": 5 }));
    assert_eq!(actual["polyhedron"], run_json(planes, "--intersect")["polyhedron"]);

    let (status, text) = directory.run("--intersect --weld 4 --output none.obj");
    assert!(status == 1 && text.contains("no thicker") && text.contains("corners    6"), "{text}");
    assert!(!directory.0.path().join("none.obj").exists());
}
