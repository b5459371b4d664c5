//! `predict --scores`.

use crate::harness::TestDirectory;
use crate::predict::MODEL;

/// Uses the rule `good if 3·length + 4·mass ≤ 10`, whose normal has length 5.
fn predict_scores(table: &str) -> String {
    let directory = TestDirectory::with_table(table);
    directory
        .write("model", MODEL.replace("\"-1\", \"-0.001\"", "\"-3\", \"-4\"").replace("7.3", "10"));
    directory.run("predict model table --scores").assert_success().into()
}

#[test]
fn score_is_nonzero_signed_distance() {
    let expected = "length,mass,predicted,score\n0.1,0,good,1.94\n5,5,bad,-5\n2,1,good,1e-300\n\
                    ,,,\nNA,1,,\n1e-400,2.5,bad,-1e-300\n1e400,0,bad,-1e300\n";
    assert_eq!(
        predict_scores("length,mass\n0.1,0\n5,5\n2,1\n,\nNA,1\n1e-400,2.5\n1e400,0\n"),
        expected
    );
}

#[test]
fn score_uses_input_decimal_separator() {
    let expected =
        "length;mass;predicted;score\n0,5;0;good;1,7\n2;1,000001;bad;-8e-7\n4;0;bad;-0,4\n";
    assert_eq!(predict_scores("length;mass\n0,5;0\n2;1,000001\n4;0\n"), expected);
}
