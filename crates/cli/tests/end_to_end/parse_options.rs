//! A model stores its table's parse options. A later table is parsed to match, or is rejected.

use std::fs;

use rust_xlsxwriter::{Format, Workbook};
use serde_json::json;

use crate::harness::{TestDirectory, get_fixture_path, read_table_fixture};
use crate::workbooks::{build_ods, build_ods_row, build_zip};

const LABEL_FLAG: &str = "--label kind";
const EXPECTED_LABELS: &str = "no no no no yes yes yes yes";
const RATES: [f64; 8] = [0.02, 0.03, 0.045, 0.06, 0.11, 0.14, 0.185, 0.25];

fn build_rates_xlsx(format: &str) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 1, ["rate", "kind"]).unwrap();
    for ((rate, kind), row) in RATES.into_iter().zip(EXPECTED_LABELS.split(' ')).zip(1..) {
        sheet.write_with_format(row, 1, rate, &Format::new().set_num_format(format)).unwrap();
        sheet.write(row, 2, kind).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

fn build_rates_ods() -> Vec<u8> {
    let rows = RATES
        .iter()
        .zip(EXPECTED_LABELS.split(' '))
        .map(|(rate, kind)| build_ods_row(&[&rate.to_string(), kind]));
    build_ods(
        &(build_ods_row(&["rate", "kind"])
            + &rows.collect::<String>().replace("float", "percentage")),
    )
}

#[test]
fn percentages_agree_between_workbook_and_csv() {
    let tables = [
        read_table_fixture("percent.csv"),
        read_table_fixture("percent.xlsx"),
        read_table_fixture("percent.xls"),
        build_rates_xlsx("0.0\\ %"),
        build_rates_ods(),
    ];
    for training in &tables {
        let directory = TestDirectory::with_fitted_model(training, LABEL_FLAG);
        for table in &tables {
            assert_eq!(directory.run_predict(table, "").join_predictions(), EXPECTED_LABELS);
            assert_eq!(directory.run("evaluate model new --json").parse_json()["accuracy"], 1.0);
        }
        directory.run("plot model new --output rule.svg").assert_success();
        let rows = EXPECTED_LABELS.split(' ').count();
        assert!(directory.read("rule.svg").contains(&format!(" 0 of {rows} rows misclassified")));
    }
}

#[test]
fn literal_percent_sign_in_cell_format_does_not_scale() {
    let directory = TestDirectory::with_table(build_rates_xlsx("0.000\"%\""));
    assert_eq!(directory.run("fit table --label kind --json").parse_json().get("reading"), None);
}

#[test]
fn model_without_reading_field_uses_default_parse_options() {
    let directory =
        TestDirectory::with_fitted_model(read_table_fixture("percent.xlsx"), LABEL_FLAG);
    let mut model: serde_json::Value = serde_json::from_str(&directory.read("model")).unwrap();
    let parse_options = model.as_object_mut().unwrap().remove("reading");
    assert_eq!(
        parse_options,
        Some(json!({"numbers": [{"feature": "rate", "sign": "%", "fraction": true}]}))
    );
    directory.write("model", model.to_string());
    assert_eq!(directory.run_predict("rate\n0.05\n2\n", "").join_predictions(), "no yes");
    directory.run_predict("rate\n5%\n", "").assert_failure(1, "its scale is unknown");
}

#[test]
fn different_unit_is_converted_or_rejected() {
    let directory = TestDirectory::with_fitted_model(read_table_fixture("percent.csv"), LABEL_FLAG);
    assert_eq!(directory.run_predict("rate\n50‰\n120‰\n", "").join_predictions(), "no yes");
    directory.run_predict("rate\n5\n12\n", "").assert_failure(1, "has no % sign");
    TestDirectory::with_fitted_model(read_table_fixture("percent.xlsx"), LABEL_FLAG)
        .run_predict("rate\n5\n", "")
        .assert_failure(1, "has no % sign");
    let directory = TestDirectory::with_fitted_model("cost,kind\n$1,no\n$9,yes\n", LABEL_FLAG);
    directory
        .run_predict("cost\n9 €\n", "")
        .assert_failure(1, "row 2, column \"cost\": \"9 €\" is in €");
    assert_eq!(directory.run_predict("cost\n9\n", "").join_predictions(), "yes");
}

#[test]
fn stored_thousands_separator_is_reused() {
    let directory =
        TestDirectory::with_fitted_model(read_table_fixture("thousands.csv"), LABEL_FLAG);
    let run = directory.run_predict(read_table_fixture("thousands-new.csv"), "");
    assert_eq!(
        run.assert_stderr_contains("the model's numbers had a decimal comma").join_predictions(),
        "yes yes no"
    );
    for table in
        ["income\n3.900\n1.100\n", "income;x\n3.900;a\n1.100;b\n", "income,x\n3.900,a\n1.100,b\n"]
    {
        assert_eq!(directory.run_predict(table, "").join_predictions(), "yes no", "{table}");
    }
    // Evidence in the new file, or `--decimal`, overrides the stored separator.
    assert_eq!(directory.run_predict("income\n3.900\n2500.5\n", "").join_predictions(), "no yes");
    assert_eq!(
        directory.run_predict("income\n3.900\n", "--decimal point").join_predictions(),
        "no"
    );
    directory.run_predict("income\tage\n3.900\t2.5\n", "").assert_failure(1, "--decimal");

    let directory = TestDirectory::with_fitted_model(
        "income;kind\n1,200;no\n3,900;yes\n",
        "--label kind --decimal point",
    );
    assert_eq!(
        directory.run_predict("income;x\n4,200;a\n1,100;b\n", "").join_predictions(),
        "yes no"
    );
}

#[test]
fn stored_decimal_comma_does_not_override_csv_decimal_point() {
    let directory = TestDirectory::with_fitted_model("x;kind\n1,5;no\n8,5;yes\n", LABEL_FLAG);
    assert_eq!(
        directory.run_predict("x,site\n1.125,a\n7.875,b\n", "").join_predictions(),
        "no yes"
    );
    assert_eq!(
        directory.run_predict("x;site\n1,125;a\n7,875;b\n", "").join_predictions(),
        "no yes"
    );
    // The training table had no thousands separator, so these values stay ambiguous.
    for table in ["x\n1.125\n", "x\tsite\n1.125\ta\n"] {
        directory.run_predict(table, "").assert_failure(1, "--decimal");
    }
}

#[test]
fn stored_missing_marker_is_reused() {
    let directory = TestDirectory::with_fitted_model(
        "x,kind\n1,no\n9,yes\n999,no\n",
        "--label kind --missing 999",
    );
    assert_eq!(directory.run_predict("x,y\n999.0,1\n9,1\n", "").join_predictions(), " yes");
}

#[test]
fn columns_differing_only_in_case_are_not_interchanged() {
    let table = read_table_fixture("case-names.csv");
    let new_table = read_table_fixture("case-names-new.csv");
    for features in ["t,T", "t"] {
        let directory = TestDirectory::with_fitted_model(
            &table,
            &format!("{LABEL_FLAG} --features {features}"),
        );
        directory.run_predict(&new_table, "").assert_failure(1, "no column \"t\"");
        assert_eq!(directory.run_predict(&table, "").join_predictions(), EXPECTED_LABELS);
    }
    let directory = TestDirectory::with_fitted_model(&table, LABEL_FLAG);
    directory.write("model", directory.read("model").replace("exact_names", "unknown"));
    directory.run_predict(&new_table, "").assert_failure(1, "both would be read from column \"T\"");
    directory.run_predict(&table, "--features t,1").assert_failure(2, "both would be read");
}

#[test]
fn numeric_column_name_is_not_an_index() {
    let directory = TestDirectory::with_fitted_model(
        read_table_fixture("number-names.csv"),
        "--label kind --features 2,3",
    );
    directory
        .run_predict(read_table_fixture("number-names-new.csv"), "")
        .assert_failure(1, "no column \"2\"");
    assert_eq!(
        directory.run_predict("3,2,site\n30,1,a\n12,9,b\n", "").join_predictions(),
        "no yes"
    );
    assert_eq!(directory.run_predict("3,2\n30,1\n12,9\n", "").join_predictions(), "no yes");
    let run = directory
        .run_predict(read_table_fixture("number-names-new.csv"), "--header --features 4,2");
    assert_eq!(run.join_predictions(), "no yes");
}

#[test]
fn headerless_columns_must_keep_their_positions() {
    let directory = TestDirectory::with_fitted_model(
        read_table_fixture("label-first.csv"),
        "--label 1 --features 2,3",
    );
    let new_table = read_table_fixture("label-first-new.csv");
    directory
        .run_predict(&new_table, "")
        .assert_failure(1, "may have moved")
        .assert_stderr_contains("--features");
    assert_eq!(directory.run_predict(&new_table, "--features 1,2").join_predictions(), "no no");
    for shifted_table in ["1,30,5,a\n9,12,6,b\n", "7,no,1,30,5\n8,yes,9,12,6\n"] {
        directory.run_predict(shifted_table, "").assert_failure(1, "--features");
    }
    for aligned_table in ["?,1,30,5\n?,9,12,6\n", "no,1,30,5,a\nyes,9,12,6,a\n"] {
        assert_eq!(directory.run_predict(aligned_table, "").join_predictions(), "no yes");
    }

    let directory = TestDirectory::with_fitted_model(
        "0,1.5,10\n0,2,20\n1,7,11\n1,9,13\n",
        "--label 1 --features 2,3",
    );
    directory.run_predict("1.5,10,0\n9,13,1\n", "").assert_failure(1, "--features");

    let directory = TestDirectory::with_fitted_model(
        "50,1,7,no\n40,2,7,no\n55,8,7,yes\n45,9,7,yes\n",
        "--label 4 --features 2",
    );
    assert_eq!(directory.run_predict("50,1,7\n50,9,7\n", "").join_predictions(), "no yes");
    directory.run_predict("1,7,no\n9,7,yes\n", "").assert_failure(1, "--features");
    directory.run_predict("1,7\n9,7\n", "").assert_failure(1, "--features");
}

#[test]
fn data_row_with_total_keyword_gets_prediction() {
    for name in ["subtotal", "average"] {
        let directory = TestDirectory::with_table(read_table_fixture(&format!("{name}.csv")));
        let model = directory.run("fit table --label kind --json --output model").parse_json();
        assert_eq!(model["training"]["points"], json!({"red": 4, "blue": 4, "skipped": 0}));
        let run = directory.run_predict(read_table_fixture(&format!("{name}-new.csv")), "");
        assert_eq!(run.join_predictions().split(' ').count(), 8, "{name}");
    }
    // By chance, 5 is the sum of the two rows above it.
    let directory =
        TestDirectory::with_fitted_model(read_table_fixture("subtotal.csv"), LABEL_FLAG);
    let run =
        directory.run_predict("operation,days\nPartial,2\nPartial,3\nSubtotal,5\nPartial,9\n", "");
    assert_eq!(run.join_predictions().split(' ').count(), 4);
}

#[test]
fn verified_total_row_gets_no_prediction() {
    let directory = TestDirectory::with_fitted_model(read_table_fixture("average.csv"), LABEL_FLAG);
    let table = "site,x,y\na,1,5\nb,2,6\nSubtotal,3,11\nc,8,1\nd,9,2\nSubtotal,17,3\nTotal,20,14\nMean,5,3.5\n";
    assert_eq!(
        directory
            .run_predict(table, "")
            .assert_stderr_contains("rows 4, 7, 8, 9")
            .join_predictions(),
        "no no yes yes"
    );
}

#[test]
fn ods_time_values_are_read_with_any_namespace_prefix() {
    let time = r#"<table:table-cell office:value-type="time" office:time-value="PT26H05M30S">
        <text:p>02:05</text:p></table:table-cell>"#;
    let row = build_ods_row(&["9"]).replacen("row>", &format!("row>{time}"), 1);
    let sheet = format!("<table:table>{}{row}</table:table>", build_ods_row(&["at", "x"]));
    let directory = TestDirectory::with_fitted_model("x,kind\n1,no\n9,yes\n", LABEL_FLAG);
    for sheet in
        [sheet.replace("table:", "t:").replace("office:", "ns0:").replace("text:", ""), sheet]
    {
        let run = directory
            .run_predict(build_zip("content.xml", &format!("<content>{sheet}</content>")), "");
        assert_eq!(run.assert_success(), "at,x,predicted\n26:05:30,9,yes\n");
    }
}

#[test]
fn format_3_models_keep_their_predictions() {
    let directory = TestDirectory::with_table("");
    let read_saved = |name: &str| {
        fs::read_to_string(get_fixture_path(&format!("models/format-3/{name}"))).unwrap()
    };
    directory.write("model", read_saved("exact-level.json"));
    let expected = read_saved("exact-level.txt").lines().skip(1).collect::<Vec<_>>().join(" ");
    assert_eq!(
        directory.run_predict(read_saved("exact-level.tsv"), "").join_predictions(),
        expected
    );
}
