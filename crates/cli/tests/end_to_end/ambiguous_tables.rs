//! Ambiguous tables, which a parser could misread without any error.

use serde_json::{Value, json};

use crate::harness::{RunResult, TestDirectory, read_table_fixture};

fn run_fit(table: impl AsRef<[u8]>, flags: &str) -> RunResult {
    let label = if flags.contains("--label") { "" } else { "--label kind" };
    TestDirectory::with_table(table).run(&format!("fit table --json {label} {flags}"))
}

/// Returns the red, blue and skipped row counts.
fn get_row_counts(run: &RunResult) -> [u64; 3] {
    ["red", "blue", "skipped"]
        .map(|key| run.parse_json()["training"]["points"][key].as_u64().unwrap())
}

fn read_fixture_text(name: &str) -> String {
    String::from_utf8(read_table_fixture(name)).unwrap()
}

fn get_features(run: &RunResult) -> Value {
    run.parse_json()["features"].clone()
}

#[test]
fn complete_row_is_not_skipped_for_keyword_alone() {
    for flags in ["", "--features x,y"] {
        let run = run_fit(read_table_fixture("room.csv"), flags);
        assert_eq!(
            (get_row_counts(run.assert_stderr_contains("kept row 4")), get_features(&run)),
            ([4, 4, 0], json!(["x", "y"]))
        );
    }
    let tags = read_fixture_text("room.csv")
        .replace("\n1", "\nroom")
        .replace("\n2", "\nhall")
        .replace("301", "metoo");
    assert_eq!(get_row_counts(run_fit(tags, "").assert_stderr_contains("kept row 4")), [4, 4, 0]);
    let run = run_fit(read_table_fixture("grades.csv"), "--label grade --blue High");
    assert_eq!(get_row_counts(run.assert_stderr_contains("kept row 9")), [5, 3, 0]);
    let run = run_fit(
        read_fixture_text("grades.csv").replace("Average", "Total"),
        "--label grade --blue High",
    );
    assert_eq!(get_row_counts(run.assert_stderr_contains("kept row 9")), [5, 3, 0]);
    // The mean is 5.43, which does not round to 5.5.
    assert_eq!(
        get_row_counts(&run_fit(read_table_fixture("average.csv"), "--features y")),
        [4, 4, 0]
    );
}

#[test]
fn hash_prefixed_measurement_is_a_comment() {
    let table = "age,kind\n30,no\n30,no\n#41,yes\n60,yes\n";
    assert_eq!(
        get_row_counts(run_fit(table, "").assert_stderr_contains("row 4 as a comment")),
        [2, 1, 0]
    );
    assert_eq!(
        get_row_counts(
            run_fit(read_table_fixture("room.csv"), "--features room")
                .assert_stderr_contains("as a comment")
        ),
        [3, 4, 0]
    );
}

#[test]
fn total_row_adds_no_level_and_may_include_skipped_rows() {
    let table = "sex,x,kind\nf,1,0\nm,2,0\nf,7,1\nm,8,1\n";
    let run = run_fit(format!("{table}Total,18,2\n"), "--features sex,x");
    assert_eq!(get_row_counts(run.assert_stderr_contains("row 6 as a total")), [2, 2, 0]);
    assert_eq!(get_row_counts(&run_fit(format!("{table}f,9,\nTotal,27,2\n"), "")), [2, 2, 1]);
    run_fit(format!("{table}Total,5,1\n"), "--features sex,x")
        .assert_failure(1, "row 6, column \"sex\"");
}

#[test]
fn headerless_text_table_keeps_first_row() {
    let run = run_fit(read_table_fixture("words-only.csv"), "--label 4 --features 2");
    assert_eq!(get_row_counts(run.assert_stderr_contains("no header")).iter().sum::<u64>(), 12);
    let with_header = run_fit(
        format!("age,hot,side,end\n{}", read_fixture_text("words-only.csv")),
        "--label 4 --features 2",
    );
    assert_eq!(
        (get_row_counts(&with_header), get_features(&with_header)),
        (get_row_counts(&run), json!(["hot=yes"]))
    );
    run_fit("ann,no\nbob,yes\ncy,no\n", "--label 2 --features 1=bob")
        .assert_failure(1, "--header or --no-header");
}

#[test]
fn exact_level_match_is_not_merged_with_variants() {
    for (name, level) in [("genotypes.csv", "gene=aa"), ("diagnoses.csv", "code=250.10")] {
        let directory = TestDirectory::with_table(read_table_fixture(name));
        let flags = format!("--features {level} --exact-labels --json -o model");
        let model = directory.run(&format!("fit table --label kind {flags}")).parse_json();
        assert_eq!((&model["training"]["cost"], &model["format"]), (&json!("0"), &json!(3)));
        assert_eq!(directory.run("evaluate model table --json").parse_json()["accuracy"], 1.0);
    }
    let fit_genotypes = |levels: &str| {
        run_fit(read_table_fixture("genotypes.csv"), &format!("--features {levels}"))
    };
    assert_eq!(
        get_features(&fit_genotypes("gene=AA,gene=Aa --exact-labels")),
        json!(["gene=AA", "gene=Aa"])
    );
    assert_eq!(
        fit_genotypes("gene=aA").assert_stderr_contains("merged the spellings").parse_json()["format"],
        2
    );
}

#[test]
fn repeated_identifier_and_unnamed_counter_are_not_default_features() {
    for name in ["id", "userid", "patient", "Subject ID"] {
        let run = run_fit(read_fixture_text("visits.csv").replacen("id", name, 1), "");
        assert_eq!(
            get_features(run.assert_stderr_contains("only numbers the rows")),
            json!(["x", "y"])
        );
    }
    let run = run_fit(read_table_fixture("counter.csv"), "--label 4");
    assert_eq!(
        get_features(run.assert_stderr_contains("only numbers the rows")),
        json!(["column2", "column3"])
    );
    assert_eq!(
        get_features(&run_fit(read_table_fixture("counter.csv"), "--label 4 --features 1")),
        json!(["column1"])
    );
}

#[test]
fn code_lists_require_the_decimal_flag() {
    run_fit(read_table_fixture("code-lists.csv"), "")
        .assert_failure(1, "column \"answers\": \"1,2\" may be a list of codes");
    run_fit(read_table_fixture("code-lists.csv"), "--decimal comma").assert_success();
    assert!(!run_fit("x;kind\n1,5;no\n2,5;no\n7,5;yes\n", "").stderr.contains("codes"));
}

#[test]
fn accounting_dash_is_zero() {
    for name in ["dash-zero.csv", "dash-zero-plain.csv"] {
        let run = run_fit(read_table_fixture(name), "");
        let zeros = run_fit(read_fixture_text(name).replace('-', "0"), "");
        assert_eq!(
            (get_row_counts(&run), &run.parse_json()["planes"]),
            ([4, 4, 0], &zeros.parse_json()["planes"])
        );
    }
    let euros = "debt;kind\n -   € ;no\n -   € ;no\n -   € ;no\n 1.200,00 € ;yes\n";
    assert_eq!(get_row_counts(&run_fit(euros, "")), [3, 1, 0]);
    assert_eq!(get_row_counts(&run_fit("debt,kind\n - ,no\n 120 ,no\n 900 ,yes\n", "")), [2, 1, 0]);
    let directory =
        TestDirectory::with_fitted_model(read_table_fixture("dash-zero-plain.csv"), "--label kind");
    assert_eq!(directory.run_predict("debt,x\n-,1\n", "").join_predictions(), "no");
}

#[test]
fn non_accounting_dash_is_missing() {
    for table in [
        "x,kind\n-,no\n1,no\n90,yes\n",
        "kind , x , y\nno , - , 1\nno , 1 , 2\nyes , 90 , 1\n",
        "kind| x   |y\nno| -   |1\nno| 1.5 |2\nyes| 9.5 |1\n",
    ] {
        assert_eq!(get_row_counts(&run_fit(table, "")), [1, 1, 1], "{table}");
    }
}

#[test]
fn stata_and_spss_codes_are_missing() {
    for flags in ["--label sick", "--label sick --blue 1"] {
        assert_eq!(
            get_row_counts(
                run_fit(read_table_fixture("stata.csv"), flags)
                    .assert_stderr_contains("\".a\", \".b\"")
            ),
            [4, 4, 2]
        );
    }
    assert_eq!(
        get_row_counts(
            run_fit(read_table_fixture("spss.csv"), "")
                .assert_stderr_contains("\"#NULL!\" is read as a missing")
        ),
        [4, 4, 1]
    );
    assert_eq!(
        get_row_counts(&run_fit(read_fixture_text("spss.csv").replace("#NULL!", ".z"), "")),
        [4, 4, 1]
    );
    for flags in ["", "--blue .h"] {
        assert_eq!(get_row_counts(&run_fit("x,kind\n1,.c\n9,.h\n", flags)), [1, 1, 0]);
    }
}

#[test]
fn predicted_labels_round_trip() {
    let directory =
        TestDirectory::with_fitted_model(read_table_fixture("minus-ve.csv"), "--label test");
    assert!(directory.run("predict model table").assert_success().ends_with("10,+ve,+ve\n"));
    let directory = TestDirectory::with_fitted_model("x,kind\n1,=1+1\n9,-A1\n", "--label kind");
    directory.run("predict model table --output out").assert_success();
    assert_eq!(directory.read("out"), "x,kind,predicted\n1,'=1+1,'=1+1\n9,'-A1,'-A1\n");
    let evaluation = directory.run("evaluate model out --label predicted --json").parse_json();
    assert_eq!(evaluation["confusion"]["blue_as_blue"], 1);
    assert_eq!(evaluation["confusion"]["red_as_red"], 1);
}

#[test]
fn single_quotes_and_logger_unit_rows_are_parsed() {
    let quoted = read_fixture_text("single-quotes.csv");
    let expected = run_fit(quoted.replace('\'', ""), "");
    for table in [quoted.replace("'a'", "'a, O''Neil'"), quoted.replace(',', ";"), quoted] {
        assert_eq!(run_fit(table, "").assert_success(), expected.assert_success());
    }
    assert_eq!(
        get_row_counts(&run_fit("name,x,kind\n'tis,1,no\nO'Neil,2,no\nboys',9,yes\n", "")),
        [2, 1, 0]
    );
    assert_eq!(
        get_row_counts(
            run_fit(read_table_fixture("logger.csv"), "")
                .assert_stderr_contains("rows 2, 3 as units")
        ),
        [4, 4, 0]
    );
}

#[test]
fn arff_parsing_matches_weka_and_keel() {
    assert_eq!(get_row_counts(&run_fit(read_table_fixture("comment.arff"), "")), [4, 4, 0]);
    let run = run_fit(read_table_fixture("null-class.arff"), "");
    assert_eq!(
        (get_row_counts(&run), &run.parse_json()["label"]["red"]),
        ([4, 4, 0], &json!("null"))
    );
    assert_eq!(
        get_features(
            run_fit(read_table_fixture("inputs.dat"), "").assert_stderr_contains("\"leak\"")
        ),
        json!(["x"])
    );
    run_fit(read_fixture_text("comment.arff") + "5,maybe\n", "")
        .assert_failure(1, "row 13: \"maybe\" is not a declared value");
    assert_eq!(
        get_row_counts(&run_fit(read_fixture_text("comment.arff").replace("no", "Yes"), "")),
        [4, 4, 0]
    );
}

#[test]
fn arff_instance_weights_are_applied() {
    assert_eq!(get_row_counts(&run_fit(read_table_fixture("weight.arff"), "")), [4, 4, 0]);
    // A blue row among the red ones is an outlier at weight 1, but not at weight 5.
    let get_cost = |row: &str| {
        run_fit(read_fixture_text("weight.arff") + row, "").parse_json()["training"]["cost"].clone()
    };
    assert_eq!(get_cost("1.5,yes\n"), "1");
    for row in ["1.5,yes {5}\n", "1.5,'yes', {5} % heavy\n", "{0 1.5, 1 yes}, {5}\n"] {
        assert_eq!(get_cost(row), "3", "{row}");
    }
    run_fit(read_fixture_text("weight.arff") + "1,no {-1}\n", "")
        .assert_failure(1, "row 13: a weight");
}

#[test]
fn skipped_rows_are_counted_for_each_column() {
    let table = "x,y,w,kind\n1,1,1,no\n9,9,1,yes\n,1,1,no\n,,1,\n1,1,,no\n,1,0,no\n";
    let note =
        "skipped 3 rows with missing values: 2 in \"x\", 1 in \"y\", 1 in \"w\", 1 in \"kind\"";
    run_fit(table, "--weight w").assert_stderr_contains(note).assert_success();
}

/// Converts space-separated `rows` to lines.
fn split_into_lines(rows: &str) -> String {
    rows.replace(' ', "\n") + "\n"
}

#[test]
fn summary_row_detection_includes_skipped_rows() {
    let table =
        "site,x,z,w,kind A,1,5,1,no B,-2,NA,1,no C,3,6,0,no D,7,9,1,yes E,NA,30,1,yes F,9,8,1,yes";
    for last in ["Mean,3.6,11.6,1,no", "Total,18,58,5,yes", "Total,18,11.6,5,yes"] {
        let run =
            run_fit(split_into_lines(&format!("{table} {last}")), "--weight w --drop-missing");
        assert_eq!(
            get_row_counts(run.assert_stderr_contains("row 8 as a total")),
            [1, 2, 2],
            "{last}"
        );
    }
    let run = run_fit(split_into_lines("site,x,kind a,1,0 b,2,0 c,8,1 d,9,1 Mean,7,0.5"), "");
    assert_eq!(get_row_counts(run.assert_stderr_contains("row 6 as a total")), [2, 2, 0]);
}

#[test]
fn missing_value_or_coincidental_match_does_not_make_a_summary_row() {
    let directory =
        TestDirectory::with_fitted_model(split_into_lines("x,kind 1,no 9,yes"), "--label kind");
    for table in [
        "op,x,bmi partial,4,20 subtotal,60,NA partial,1,22",
        "op,x,bmi partial,4,20 partial,1,22 Average,9,NA",
        "rating,x,z Good,4,100 Poor,6,200 Average,5,7",
        "op,x,bmi partial,4,20 subtotal,NA,21 partial,1,22",
    ] {
        assert_eq!(
            directory.run_predict(split_into_lines(table), "").assert_success().lines().count(),
            4,
            "{table}"
        );
    }
    let table = "grade,x,kind Poor,1,no Good,9,yes Average,5,no Poor,2,no Good,8,yes";
    assert_eq!(get_row_counts(&run_fit(split_into_lines(table), "")), [3, 2, 0]);
    assert_eq!(
        get_row_counts(&run_fit(
            split_into_lines("room,x,kind 101,4,no 101,3,no #301,8,yes 102,6,yes"),
            ""
        )),
        [2, 2, 0]
    );
}

#[test]
fn dotted_code_beside_named_level_needs_a_flag() {
    let table = split_into_lines("sex,kind male,yes Male,yes female,no .c,no");
    let flags = "--features sex=male --merge-spellings";
    run_fit(&table, flags).assert_failure(1, "\".c\" may be a level or a code for a missing value");
    assert_eq!(get_row_counts(&run_fit(&table, &format!("{flags} --exact-labels"))), [2, 2, 0]);
    assert_eq!(get_row_counts(&run_fit(&table, &format!("{flags} --missing .c"))), [1, 2, 1]);
    assert_eq!(
        get_row_counts(&run_fit(split_into_lines("sex,kind m,yes f,no .a,no"), "--features sex")),
        [1, 1, 1]
    );
}

#[test]
fn arff_nominal_sets_allow_spaces_newlines_and_percent_signs() {
    let table = read_fixture_text("weight.arff");
    for set in ["{no yes}", "{no,\nyes}"] {
        assert_eq!(get_row_counts(&run_fit(table.replace("{no,yes}", set), "")), [4, 4, 0]);
    }
    assert_eq!(
        get_row_counts(&run_fit(table.replace("no", "5%").replace("yes", "10%"), "")),
        [4, 4, 0]
    );
}

#[test]
fn single_quoted_cells_may_contain_delimiter() {
    assert_eq!(
        get_row_counts(&run_fit("name,x,kind\n'Doe, J',1,no\n'Li, B',8,yes\n'Wu, C',9,yes\n", "")),
        [1, 2, 0]
    );
    let table = format!("name,x,kind\n{}\"b, c\",9,yes\n", "'a',1,no\n".repeat(40));
    assert_eq!(get_row_counts(&run_fit(table, "")), [40, 1, 0]);
}
