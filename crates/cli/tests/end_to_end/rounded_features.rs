//! Rules that would separate rows by the rounding errors of logarithms or quotients.

use crate::harness::{RunResult, TestDirectory};

const COMMANDS: [&str; 6] =
    ["fit", "fit --boundary lenient", "fit --folds 2", "select", "compare --time-limit 3", "roc"];

/// Returns a table of noise labels, whose columns `c` and `t` are `derive_columns(row, a, b)`.
fn create_table(
    row_count: u64,
    derive_columns: impl Fn(u64, u64, u64) -> [u64; 2],
) -> TestDirectory {
    let format_row = |row: u64| {
        let a = 10_007 + 7919 * row * row % 80_000;
        let b = 10_009 + 104_729 * row % 80_000;
        let [c, t] = derive_columns(row, a, b);
        format!("{a},{b},{c},{t},{}\n", row.pow(3) / 5 % 2)
    };
    let rows = String::from_iter((0..row_count).map(format_row));
    TestDirectory::with_table(format!("a,b,c,t,y\n{rows}"))
}

fn run_on_features(directory: &TestDirectory, command: &str, features: &str) -> RunResult {
    directory.run(&format!("{command} table --label y --features {features}"))
}

#[test]
fn logarithms_of_a_product_and_its_factors_are_an_error() {
    let directory = create_table(60, |_, a, b| [a * b, 1]);
    for command in COMMANDS {
        let run = run_on_features(&directory, command, "ln(a),ln(b),ln(c)");
        run.assert_failure(1, r#""ln(a)", "ln(b)", "ln(c)" are linearly dependent"#);
        assert_eq!(run.stdout, "");
        run_on_features(&directory, command, "ln(a),ln(b)").assert_success();
    }
}

#[test]
fn dependence_in_only_some_rows_is_an_error() {
    let directory = create_table(60, |row, a, b| [a * b + u64::from(row == 7) * a * b, 1]);
    run_on_features(&directory, "fit", "ln(a),ln(b),ln(c)").assert_failure(1, "in 59 rows");
}

#[test]
fn fractions_of_one_total_are_an_error() {
    let directory = create_table(120, |row, a, b| {
        let c = 10_000_019 + 15_485_863 * row % 9_000_000;
        [c, a + b + c]
    });
    run_on_features(&directory, "fit", "a/t,b/t,c/t")
        .assert_failure(1, r#""a/t", "b/t", "c/t" are linearly dependent"#);
    run_on_features(&directory, "fit", "a/t,b/t").assert_success();
}

#[test]
fn exactly_dependent_logarithms_give_the_optimum() {
    let directory = create_table(24, |_, a, _| [a * 2, 1]);
    let get_cost = |features| {
        run_on_features(&directory, "fit --json", features).parse_json()["training"]["cost"].clone()
    };
    assert_eq!(get_cost("ln(a),ln(b),log2(c)"), get_cost("ln(a),ln(b)"));
}

#[test]
fn threshold_between_nearly_equal_logarithms_is_an_error() {
    let directory = TestDirectory::with_table("a,y\n1,0\n5,0\n5.0000000001,1\n9,1\n");
    run_on_features(&directory, "fit", "ln(a)")
        .assert_failure(1, r#"2 rows whose values of "ln(a)" differ only by rounding"#);
}

#[test]
fn threshold_between_nearly_equal_quotients_is_valid() {
    // The first two quotients differ in the 13th decimal, and round in opposite directions.
    let close_rows = "1.0000000000049,1,no\n1.0000000000051,1,yes\n";
    let far_rows: String = (0..200).map(|row| format!("1,{},no\n", 1_000_003 + 14 * row)).collect();
    let directory = TestDirectory::with_table(format!("a,b,y\n{close_rows}{far_rows}"));
    let model = run_on_features(&directory, "fit --json", "a/b").parse_json();
    assert_eq!(model["training"]["cost"], "0");
}

#[test]
fn region_converts_floats_to_shortest_decimals() {
    use redblue_classify::{Plane, Region, Shape};
    // The slice is the single point 1/10, which no float equals.
    let planes = [Plane::new([10, 0, 0], -1), Plane::new([-10, 0, 0], 1)].map(Result::unwrap);
    let region = Region::new(Shape::Slice, 1, Vec::from(planes)).unwrap();
    assert!(region.contains_f64(&[0.1]).unwrap());
}

#[test]
fn dependent_features_are_an_error_under_the_lenient_boundary() {
    let format_row = |row: u64| {
        let (p, q) = (1009 + 7919 * row * row % 9000, 1013 + 104_729 * row % 9000);
        format!("{p},{q},{},{},{}\n", p * q, p + q, u8::from((p > 5000) != (row == 3)))
    };
    let rows = String::from_iter((0..50).map(format_row));
    let directory = TestDirectory::with_table(format!("p,q,t,s,y\n{rows}"));
    let run = |features| run_on_features(&directory, "fit --boundary lenient", features);
    run("ln(p),ln(q),ln(t)").assert_failure(1, "linearly dependent");
    run("ln(p),ln(q),ln(s)").assert_success();
}
