//! Short, preceded and two-row headers, and unbalanced quotes that would join rows.

use crate::harness::{
    BASE_TABLE, TestDirectory, assert_same_model, assert_same_rule, rewrite_rows, run_fit,
};
use crate::workbooks::build_xlsx;

const SHORT_HEADER_ERROR: &str = "row 1: the header has 3 names";

#[test]
fn r_row_names_are_detected_with_a_note() {
    let names: [fn(usize) -> String; 4] = [
        |i| (i + 1).to_string(),
        |i| (i * 37 % 101).to_string(),
        |i| format!("{}{}", i / 2 + 1, ".1".repeat(i % 2)),
        |i| format!("plum{i}"),
    ];
    for name in names {
        let format_unquoted_row = |i, length: &str, mass: &str, grade: &str| {
            format!("{} {length} {mass} {grade}", name(i))
        };
        let unquoted = rewrite_rows("length mass grade\n", format_unquoted_row);
        let format_quoted_row = |i, length: &str, mass: &str, grade: &str| {
            format!("\"{}\" {length} {mass} \"{grade}\"", name(i))
        };
        let quoted = rewrite_rows("\"length\" \"mass\" \"grade\"\n", format_quoted_row);
        for table in [unquoted.replace(' ', "\t"), quoted.replace(' ', ","), unquoted, quoted] {
            assert_same_model(table, "").assert_stderr_contains("as R writes it");
        }
    }
}

#[test]
fn ambiguous_short_header_is_an_error() {
    let tables = [
        rewrite_rows("id,length,grade\n", |i, length, _, grade| {
            format!("{},{length},{grade},{}", i + 1, i % 2)
        }),
        rewrite_rows("t,mass,grade\n", |i, _, _, grade| {
            format!("{},{},000,{grade}", i + 1, i + 10)
        }),
        rewrite_rows("t,mass,grade\n", |i, _, mass, grade| format!("{},{mass},{i},{grade}", i + 1)),
        rewrite_rows("site,length,grade\n", |i, length, mass, grade| {
            format!("s{i},{length},{mass},{grade}")
        }),
        rewrite_rows("tree,length,grade\n", |i, length, _, _| {
            format!("t{i},{length},{},{}", i % 3, i % 2)
        }),
    ];
    for table in tables {
        run_fit(table, "")
            .assert_failure(1, SHORT_HEADER_ERROR)
            .assert_stderr_contains("--row-names");
    }
}

#[test]
fn row_name_flags_resolve_short_header() {
    let header = "length,mass,grade\n";
    let named =
        rewrite_rows(header, |i, length, mass, grade| format!("{},{length},{mass},{grade}", i / 2));
    run_fit(&named, "").assert_failure(1, SHORT_HEADER_ERROR);
    assert_same_model(&named, "--row-names");
    let extra =
        rewrite_rows(header, |_, length, mass, grade| format!("{length},{mass},{grade},seen"));
    run_fit(&extra, "").assert_failure(1, SHORT_HEADER_ERROR);
    assert_same_model(&extra, "--no-row-names");
}

#[test]
fn two_row_header_is_merged() {
    let table = BASE_TABLE.replace("length,mass,grade", "Size,,grade\nlength,mass,");
    assert_same_model(&table, "").assert_stderr_contains("rows 1 and 2 as one header");
    assert_same_model(build_xlsx(&table), "").assert_stderr_contains("rows 3 and 4 as one header");
    assert_same_rule(
        &TestDirectory::with_table(table)
            .run("fit table --skip 1 --header --label 3 --blue good --json"),
    );
}

#[test]
fn header_is_found_after_long_preamble() {
    for comment_prefix in ["#", "%", "//"] {
        let table = format!("{comment_prefix} a setting: on\n").repeat(300) + BASE_TABLE;
        assert_same_model(&table, "").assert_stderr_contains("ignored 300 rows");
        assert_same_model(build_xlsx(&table), "").assert_stderr_contains("ignored 300 rows");
        assert_same_rule(
            &TestDirectory::with_table(table).run("fit table --label 3 --blue good --json"),
        );
    }
    assert_same_model("gain,5\n".repeat(3000) + BASE_TABLE, "")
        .assert_stderr_contains("ignored 3000 rows");
}

#[test]
fn stray_quotes_do_not_join_rows() {
    for (first, second) in [("\"", "\""), ("\"big", "5\"")] {
        for row_distance in [1, 4] {
            let get_note = |i| {
                if i == 1 {
                    first
                } else if i == 1 + row_distance {
                    second
                } else {
                    "dry"
                }
            };
            let last = rewrite_rows("length,mass,grade,n\n", |i, length, mass, grade| {
                format!("{length},{mass},{grade},{}", get_note(i))
            });
            let first = rewrite_rows("n,length,mass,grade\n", |i, length, mass, grade| {
                format!("{},{length},{mass},{grade}", get_note(i))
            });
            for table in [last, first] {
                run_fit(&table, "")
                    .assert_failure(1, "row 3: a quote")
                    .assert_stderr_contains("--stray-quotes");
                assert_same_model(&table, "--stray-quotes");
            }
        }
    }
    let table = "length,mass,grade,n\n1,2,good,\"\nNA,NA,bad,\"\n3,4,bad,a\n5,6,bad,a\n";
    run_fit(table, "").assert_failure(1, "row 2: a quote");
}

#[test]
fn multiline_flag_allows_row_like_lines_in_cell() {
    let format_row = |i, length: &str, mass: &str, grade: &str| {
        format!("{length},{mass},{grade},{}", if i == 1 { "\"was\n1,2,bad,then\"" } else { "new" })
    };
    let table = rewrite_rows("length,mass,grade,history\n", format_row);
    run_fit(&table, "").assert_failure(1, "--multiline");
    assert_same_model(&table, "--multiline");
}
