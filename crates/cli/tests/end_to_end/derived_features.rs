//! Derived features: formulas in `--features`, and one-hot encoding of text columns.

use rust_xlsxwriter::Workbook;
use serde_json::{Value, json};

use crate::harness::{BASE_TABLE, RunResult, TestDirectory, rewrite_rows, run_fit};
use crate::model_files::assert_saved_predictions;
use crate::workbooks::fill_sheet;

const FORMULAS: &str = "--features log10(mass),length/mass,length*length,mass>=2500";

/// Returns [`BASE_TABLE`] with the last three [`FORMULAS`] precomputed as columns.
fn build_precomputed_table() -> String {
    rewrite_rows("mass,quotient,square,heavy,grade\n", |_, length, mass, grade| {
        let [quarters, mass] = [4.0 * length.parse::<f64>().unwrap(), mass.parse().unwrap()];
        let square = quarters * quarters / 16.0;
        let heavy = u8::from(mass >= 2500.0);
        format!("{mass},{quarters}/{},{square},{heavy},{grade}", 4.0 * mass)
    })
}

fn fit_base_model(flags: &str) -> TestDirectory {
    TestDirectory::with_fitted_model(BASE_TABLE, &format!("--label grade --blue good {flags}"))
}

fn get_last_column(run: &RunResult) -> Vec<&str> {
    run.assert_success()
        .lines()
        .skip(1)
        .map(|line| line.rsplit([',', ';']).next().unwrap())
        .collect()
}

/// Returns the sorted feature names of a ranking of single features.
fn get_candidate_names(run: &RunResult) -> Vec<String> {
    let get_name = |model: &Value| model["features"][0].as_str().unwrap().to_owned();
    let mut names =
        Vec::from_iter(run.parse_json()["ranking"].as_array().unwrap().iter().map(get_name));
    names.sort();
    names
}

#[test]
fn formulas_equal_precomputed_columns() {
    for flags in ["", "--shape wedge", "--specificity 1", "--weight weight"] {
        let add_weights = |table: &str| -> String {
            let get_weight =
                |row: usize| if row == 0 { "weight".into() } else { (row % 4).to_string() };
            table
                .lines()
                .enumerate()
                .map(|(row, line)| format!("{line},{}\n", get_weight(row)))
                .collect()
        };
        let features = "--features length/mass,length*length,mass>=2500";
        let derived = run_fit(add_weights(BASE_TABLE), &format!("{features} {flags}")).parse_json();
        let precomputed =
            run_fit(add_weights(&build_precomputed_table()), &format!("--features 2,3,4 {flags}"))
                .parse_json();
        // A derived feature has the ranges of its operands.
        let [derived, precomputed] = [derived, precomputed].map(|mut model| {
            model["training"]["ranges"].take();
            model
        });
        assert_eq!(derived["planes"], precomputed["planes"]);
        assert_eq!(
            (&derived["training"], &derived["format"]),
            (&precomputed["training"], &json!(3))
        );
    }
}

#[test]
fn rule_text_shows_formulas() {
    let directory = TestDirectory::with_table("a,mg/dl,y\n1,1,no\n3,1,no\n7,1,yes\n15,1,yes\n");
    let fit_rule_text = |feature: &str| {
        let run = directory.run(&format!("fit table --label y --features {feature}"));
        run.assert_success().lines().next().unwrap().replace("y = yes", "yes")
    };
    assert_eq!(fit_rule_text("a>5"), "yes if a > 5");
    assert_eq!(fit_rule_text("a≤5"), "yes if a > 5");
    assert_eq!(fit_rule_text("LOG2(1+A)"), "yes if log2(a + 1) ≥ 2.5");
    assert_eq!(fit_rule_text("a/mg/dl"), "yes if a/\"mg/dl\" ≥ 5.5");
    assert_eq!(fit_rule_text("1*2"), "yes if a·\"mg/dl\" ≥ 5.5");
}

#[test]
fn column_name_or_level_takes_precedence_over_formula() {
    let table = rewrite_rows("a,b,a/b,a>=2,size,grade\n", |row, length, mass, grade| {
        format!("{length},{mass},{row},{mass},{},{grade}", ["<5", "5-9", ">9"][row % 3])
    });
    let model = run_fit(table, "--features a/b,a>=2,size=<5").parse_json();
    assert_eq!((&model["format"], &model["derived"]), (&json!(2), &Value::Null));
}

#[test]
fn names_may_contain_commas_and_operators() {
    let directory =
        TestDirectory::with_table(BASE_TABLE.replace("length,mass", "CD4+,\"mass, g\""));
    let mut command = directory.build_command("fit table --label grade --json --features");
    let run = RunResult::from(
        command.arg("CD4+>=2, ln(CD4+ + 3),ln(mass, g),CD4+ / mass, g").output().unwrap(),
    );
    assert_eq!(
        run.parse_json()["features"],
        json!(["CD4+>=2", "ln(CD4++3)", "ln(mass, g)", "CD4+/mass, g"])
    );
}

#[test]
fn ambiguous_or_invalid_formula_is_rejected() {
    let cases = [
        ("log(mass)", 2, "write \"ln(mass)\" or \"log10(mass)\""),
        ("mass*2", 2, "needs two columns"),
        ("1/mass", 2, "needs two columns"),
        ("length>=1,2", 2, "write \"length>=1.2\""),
        ("ln(length+2,6)", 2, "write \"ln(length+2.6)\""),
        ("length>5%", 2, "must be a plain number"),
        ("ln(length/mass)", 2, "one formula inside another"),
        ("ln(mass),LN(2)", 2, "\"ln(mass)\" is given twice"),
        ("ln(mas+1)", 1, "no column \"mas\"; did you mean \"mass\"?"),
        ("mass*grade", 1, "needs numbers"),
        ("ln(length)", 1, "row 4, column \"length\": \"ln(length)\" has no value at -2.5"),
        ("ln(length+2.5)", 1, "if that is no code for a missing value, use \"ln(length+3)\""),
    ];
    for (features, status, expected_message) in cases {
        run_fit(BASE_TABLE, &format!("--features {features}"))
            .assert_failure(status, expected_message);
    }
    let with_zero = BASE_TABLE.replace("-2.5", "0");
    run_fit(&with_zero, "--features mass/length")
        .assert_failure(1, "row 4")
        .assert_stderr_contains("\"ln(length+1)\"");
    run_fit(BASE_TABLE, "--features mass>9000")
        .assert_stderr_contains("is 0 in every row")
        .assert_success();
}

#[test]
fn formula_is_not_evaluated_on_skipped_rows() {
    let reference = run_fit(BASE_TABLE, FORMULAS).parse_json();
    let run = run_fit(format!("{BASE_TABLE}1,0,\n2,0,other\n"), &format!("{FORMULAS} --red bad"));
    assert_eq!(run.parse_json()["planes"], reference["planes"]);
    let named =
        rewrite_rows("name,length,mass,grade\n", |row, a, b, c| format!("n{row},{a},{b},{c}"));
    let run = run_fit(named + "Total,35.75,26350,good\n", FORMULAS);
    assert_eq!(run.assert_stderr_contains("left out row 12 as a total").parse_json(), reference);
}

#[test]
fn undefined_formula_gives_empty_prediction_and_is_counted() {
    let directory = fit_base_model("--features ln(mass),mass/length");
    directory.write("new", "length,mass,grade\n1,1000,good\n0,5,bad\n1,0,bad\n1,-1,bad\n1,,bad\n");
    let counts =
        "3 rows with a zero divisor or a logarithm of zero or less: 2 in \"ln(mass)\", 1 in";
    let run = directory.run("predict model new");
    let predicted = get_last_column(
        run.assert_stderr_contains(counts).assert_stderr_contains("1 row with a missing"),
    );
    assert!(predicted.iter().map(|label| label.is_empty()).eq([false, true, true, true, true]));
    assert!(
        directory
            .run("evaluate model new")
            .assert_stderr_contains(counts)
            .assert_success()
            .contains("among 1 row (4 skipped")
    );
}

#[test]
fn model_accepts_renamed_columns_or_formulas() {
    let directory = fit_base_model(FORMULAS);
    directory.write("new", BASE_TABLE.replace("length,mass", "l,m"));
    let expected = directory.run("predict model table --scores");
    for features in ["m,l", "2,1", "log10(m),l/m,l*l,m>=2500"] {
        let run = directory.run(&format!("predict model new --scores --features {features}"));
        assert_eq!(get_last_column(&run), get_last_column(&expected));
        let get_auc = |flags: &str| {
            directory.run(&format!("evaluate model --json {flags}")).parse_json()["auc"].clone()
        };
        assert_eq!(get_auc(&format!("new --features {features}")), get_auc("table"));
    }
    let run = directory.run("predict model new --features ln(m),l/m,l*l,m>=2500");
    run.assert_failure(2, "each of the model's columns: \"mass\", \"length\"");
}

#[test]
fn model_stores_number_format_of_each_formula_column() {
    let table = rewrite_rows("length;mass;grade\n", |_, length, mass, grade| {
        format!("{}%;{mass};{grade}", length.replace('.', ","))
    });
    let directory = TestDirectory::with_table(&table);
    directory
        .run("fit table --label grade --blue good --features mass/length,length>=3.5 -o model")
        .assert_success();
    let reference = fit_base_model("--features mass/length,length>=3.5");
    let format_per_mille_row = |_, length: &str, mass: &str, _: &str| {
        format!("{}‰,{mass}", 10.0 * length.parse::<f64>().unwrap())
    };
    directory.write("new", rewrite_rows("length,mass\n", format_per_mille_row));
    let expected = reference.run("predict model table --scores");
    assert_eq!(
        get_last_column(&directory.run("predict model new --scores")),
        get_last_column(&expected)
    );
}

#[test]
fn formula_columns_determine_sheet() {
    let mut workbook = Workbook::new();
    fill_sheet(workbook.add_worksheet(), &BASE_TABLE.replace("mass", "width"));
    fill_sheet(workbook.add_worksheet(), BASE_TABLE);
    assert_eq!(
        run_fit(workbook.save_to_buffer().unwrap(), FORMULAS).parse_json(),
        run_fit(BASE_TABLE, FORMULAS).parse_json()
    );
}

fn create_site_table() -> TestDirectory {
    TestDirectory::with_table(rewrite_rows(
        "site,length,mass,one,grade\n",
        |row, length, mass, grade| {
            let site =
                if grade == "good" { "west" } else { ["north", "East", "North", "north"][row % 4] };
            format!("{site},{length},{mass},1,{grade}")
        },
    ))
}

#[test]
fn each_text_level_and_formula_is_a_candidate() {
    let directory = create_site_table();
    let select = "select table --label grade --size 1 --top 9 --json --features";
    let run = directory.run(&format!("{select} one,site,ln(mass),site=west,mass/one,length>99"));
    let expected = ["ln(mass)", "mass/one", "site=East", "site=north", "site=west"];
    assert_eq!(
        get_candidate_names(
            run.assert_stderr_contains("constant features: \"one\", \"length>99\"")
        ),
        expected
    );
    let best = &run.parse_json()["ranking"][0];
    assert_eq!(
        (&best["features"], &best["training"]["cost"]),
        (&json!(["site=west"]), &json!("0"))
    );
    let run =
        directory.run("compare table --label grade --size 1 --folds 5 --features site,ln(mass)");
    assert!(run.assert_success().contains("good if site = west"));
}

#[test]
fn text_only_in_skipped_rows_is_not_a_level() {
    let table = rewrite_rows("site,length,mass,grade\n", |row, length, mass, grade| {
        format!("{},{length},{mass},{grade}", ["north", "south"][row % 2])
    });
    let directory = TestDirectory::with_table(table + "east,1,1,\nTotal,35.75,26350,good\n");
    let run =
        directory.run("select table --label grade --size 1 --json --features site,length,mass");
    assert_eq!(get_candidate_names(&run), ["length", "mass", "site=south"]);
}

#[test]
fn high_cardinality_text_column_is_rejected() {
    let rows: String = (0..102).map(|row| format!("p{row},{}\n", row % 2)).collect();
    let run = TestDirectory::with_table(format!("who,y\n{rows}"))
        .run("select table --label y --size 1 --features who");
    run.assert_failure(1, "row 102").assert_stderr_contains("limit of 100 distinct values");
}

#[test]
fn saved_formulas_keep_their_predictions() {
    let names = ["logarithms", "quotient", "rounded-quotient", "product", "thresholds"];
    assert_saved_predictions(&names.map(|name| format!("format-3/{name}")));
}

#[test]
fn formula_inconsistent_with_feature_name_is_rejected() {
    let directory = fit_base_model(FORMULAS);
    let edits = [
        ("\"limit\": \"2500\"", "\"limit\": \"2400\"", "`derived` disagrees with `features`"),
        (
            "\"operation\": \"log10\"",
            "\"operation\": \"sqrt\"",
            "not a formula that this version supports",
        ),
        ("\"format\": 3", "\"format\": 2", "the contents of format 3"),
    ];
    for (old, new, expected_message) in edits {
        directory.write("edited", directory.read("model").replace(old, new));
        directory.run("predict edited table").assert_failure(1, expected_message);
    }
}

#[test]
fn logarithms_in_several_bases_add_no_separating_power() {
    let directory = TestDirectory::with_table("a,y\n1,p\n2,q\n3,p\n4,q\n5,p\n");
    let model =
        directory.run("fit table --label y --features ln(a),log2(a),log10(a) --json").parse_json();
    assert_eq!(model["training"]["cost"], "2");
}
