//! Weka's ARFF files and KEEL's variant.

use crate::harness::{FIT_ARGS, TestDirectory, assert_same_model, gzip, rewrite_rows, run_fit};

const WEKA_HEADER: &str = "% Fruit, weighed
@RELATION 'two words'

@ATTRIBUTE length NUMERIC
@attribute 'mass'\treal
@attribute grade {good,bad}
@data
% the first batch
";

fn build_weka_table() -> String {
    rewrite_rows(WEKA_HEADER, |_, length, mass, grade| format!("{length},{mass},'{grade}'"))
}

#[test]
fn attributes_name_the_columns() {
    assert_same_model(build_weka_table(), "");
    assert_same_model(gzip(build_weka_table().replace('\n', "\r\n")), "");
    let keel = "@relation fruit\n@attribute length real [-2.5, 9.5]\n@attribute mass integer[800,5200]\n\
        @attribute grade{good, bad}\n@inputs length, mass\n@outputs grade\n@data\n";
    let keel = rewrite_rows(keel, |_, length, mass, grade| format!("{length}, {mass}, {grade}"));
    assert_same_model(&keel, "");
    let model = run_fit(keel + "?, 1, bad\n<null>, 1, bad\n", "--drop-missing").parse_json();
    assert_eq!(model["training"]["points"]["skipped"], 2);
}

#[test]
fn sparse_rows_default_to_zero_or_first_nominal_value() {
    let directory = TestDirectory::with_table(build_weka_table());
    directory.run(&format!("{FIT_ARGS} --output model")).assert_success();
    directory.write("sparse", format!("{WEKA_HEADER}{{0 1.5}}\n{{1 7, 2 bad}}\n"));
    directory.write("dense", "length,mass,grade\n1.5,0,good\n0,7,bad\n");
    assert_eq!(
        directory.run("predict model sparse").assert_success(),
        directory.run("predict model dense").assert_success()
    );
}

#[test]
fn parse_errors_give_row_number() {
    run_fit(build_weka_table() + "1,oops,bad\n", "").assert_failure(1, "row 19, column \"mass\"");
    run_fit(build_weka_table() + "1,2,'bad\n", "").assert_failure(1, "row 19: a quote");
    run_fit(build_weka_table() + "{7 1}\n", "").assert_failure(1, "row 19: a sparse row");
    run_fit("@relation r\n@attribute x real\n", "").assert_failure(1, "@data");
}
