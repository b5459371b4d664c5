//! Each delimiter, encoding and number format gives the reference table's model.

use std::fs::File;

use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::harness::{BASE_TABLE, FIT_ARGS, RunResult, TestDirectory};
use crate::harness::{assert_same_model, assert_same_rule, gzip, rewrite_rows, run_fit};

const HEADER: &str = "length,mass,grade\n";

fn get_data_rows() -> &'static str {
    &BASE_TABLE[HEADER.len()..]
}

fn group_thousands(mass: &str, separator: &str) -> String {
    let (thousands, rest) = mass.split_at(mass.len() - 3);
    if thousands.is_empty() { rest.into() } else { format!("{thousands}{separator}{rest}") }
}

#[test]
fn delimiter_is_detected() {
    for separator in [";", "\t", "|", " ", "    ", ", ", " ; ", " \t"] {
        assert_same_model(BASE_TABLE.replace(',', separator), "");
    }
    let format_aligned_row =
        |_, length: &str, mass: &str, grade: &str| format!("{length:>8} {mass:>6} {grade:<6}");
    assert_same_model(rewrite_rows("  length   mass grade\n", format_aligned_row), "");
    assert_same_model(BASE_TABLE.replace(',', ":"), "--delimiter :");
    assert_same_model(format!("sep=~\r\n{}", BASE_TABLE.replace(',', "~")), "");
}

#[test]
fn delimiters_inside_text_do_not_affect_detection() {
    let lists = rewrite_rows("length,mass,grade,tags\n", |_, length, mass, grade| {
        format!("{length},{mass},{grade},a;1;b")
    });
    assert_same_model(lists, "");
    let format_row = |i, length: &str, mass: &str, grade: &str| {
        format!("{length}\t{mass}\t{grade}\tRoom {i}, left")
    };
    assert_same_model(rewrite_rows("length\tmass\tgrade\troom no\n", format_row), "");
}

#[test]
fn quoted_cells_may_contain_delimiters_quotes_and_newlines() {
    let header = "\"length\", \"mass\",\"grade\",\"a \"\"note\"\"\"\n";
    let format_row = |_, length: &str, mass: &str, grade: &str| {
        format!("\"{length}\", \"{mass}\",\"{grade}\",\"a,\r\n\"\"b\"\"\"")
    };
    assert_same_model(rewrite_rows(header, format_row), "");
    let format_row_with_quotes = |_, length: &str, mass: &str, grade: &str| {
        format!("5\" bolt,\"Big\" Joe,{length},{mass},{grade}")
    };
    assert_same_model(rewrite_rows("part,name,length,mass,grade\n", format_row_with_quotes), "");
}

#[test]
fn line_endings_and_blank_rows_are_ignored() {
    for line_ending in ["\r\n", "\r", "\r\r\n", "\n\n", "\n   \n", "\n,,\n", ",\n", ",,,\r\n"] {
        assert_same_model(BASE_TABLE.replace('\n', line_ending), "");
    }
    assert_same_model(BASE_TABLE.trim_end(), "");
    assert_same_model(format!("\n\n{BASE_TABLE}\x1a"), "");
    assert_same_model(format!("{HEADER}{}", get_data_rows().replace('\n', ",\n")), "");
}

#[test]
fn utf16_needs_bom_or_encoding_flag() {
    let text = format!("\u{feff}{BASE_TABLE}");
    assert_same_model(&text, "");
    let little_endian = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let big_endian = Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
    for (bytes, encoding) in [(little_endian, "utf-16le"), (big_endian, "utf-16be")] {
        assert_same_model(&bytes, "");
        assert_same_model(&bytes[2..], &format!("--encoding {encoding}"));
        run_fit(&bytes[2..], "").assert_failure(1, "--encoding");
    }
}

#[test]
fn legacy_encoding_is_detected_and_matches_label() {
    let cases = [
        (WINDOWS_1252, "été"),
        (WINDOWS_1251, "хорошо"),
        (GBK, "这个产品的质量很好"),
        (SHIFT_JIS, "とても良い製品です"),
    ];
    for (encoding, word) in cases {
        let directory =
            TestDirectory::with_table(encoding.encode(&BASE_TABLE.replace("good", word)).0);
        let run = directory.run(&format!("fit table --label grade --blue {word} --json"));
        assert_same_rule(run.assert_stderr_contains("--encoding"));
        assert_eq!(run.parse_json()["label"]["blue"], word);
    }
    let table = BASE_TABLE.replace("bad", "ä");
    let run = run_fit(WINDOWS_1252.encode(&table).0, "--encoding cp1251");
    assert_eq!(run.parse_json()["label"]["red"], "д");
}

#[test]
fn legacy_encoding_is_detected_late_in_file() {
    let table = format!("{BASE_TABLE}{}1,1,très mauvais été\n", get_data_rows().repeat(1000));
    assert_eq!(
        run_fit(WINDOWS_1252.encode(&table).0, "--one-vs-rest").assert_success(),
        run_fit(&table, "--one-vs-rest").assert_success()
    );
}

#[test]
fn gzip_and_standard_input_are_read() {
    assert_same_model(gzip(BASE_TABLE), "");
    assert_same_model([gzip(HEADER), gzip(get_data_rows())].concat(), "");
    let directory = TestDirectory::with_table(gzip(BASE_TABLE.replace(',', ";")));
    let mut command = directory.build_command(&FIT_ARGS.replace("table", "-"));
    let output = command.stdin(File::open(directory.path("table")).unwrap()).output().unwrap();
    assert_same_rule(&RunResult::from(output));
}

#[test]
fn headerless_table_keeps_first_row() {
    let arguments = "fit table --label 3 --blue good --json";
    for table in [
        get_data_rows().into(),
        get_data_rows().replace(',', " "),
        format!("# fruit, weighed\n{}", get_data_rows()),
    ] {
        let run = TestDirectory::with_table(table).run(arguments);
        assert_same_rule(run.assert_stderr_contains("no header"));
        assert_eq!(run.parse_json()["features"], serde_json::json!(["column1", "column2"]));
    }
    assert_same_rule(&TestDirectory::with_table(format!("Fruit\n{BASE_TABLE}")).run(arguments));
}

#[test]
fn hash_prefixed_data_and_header_equal_to_label_are_recognised() {
    let colours =
        rewrite_rows("", |i, length, mass, grade| format!("#ff000{i},{length},{mass},{grade}"));
    assert_same_rule(
        &TestDirectory::with_table(colours).run("fit table --label 4 --blue good --json"),
    );
    let named_as_label = TestDirectory::with_table(BASE_TABLE.replace("grade", "good"));
    assert_same_rule(&named_as_label.run("fit table --label good --blue good --json"));
}

#[test]
fn numeric_header_is_detected_by_name_or_flag() {
    let years = format!("2019,2020,grade\n{}", get_data_rows());
    assert_same_rule(&run_fit(&years, ""));
    for table in [years, format!("0,1,2\n{}", get_data_rows())] {
        let directory = TestDirectory::with_table(table);
        directory
            .run("fit table --label 3 --blue good")
            .assert_failure(1, "--header or --no-header");
    }
    let directory = TestDirectory::with_table(format!("7,8,9\n{}", get_data_rows()));
    assert_same_rule(&directory.run("fit table --label 3 --blue good --header --json"));
}

#[test]
fn preamble_above_header_is_skipped() {
    let titles = [
        "Fruit\n\n",
        "Fruit,,\n,,\n",
        "Exported,2024,\nRows,10,\n",
        "# length,mass,grade\n# 5\" scale\n",
        "Size,Size,Result\n",
        "Weighed on 3 May; by hand, twice\n",
    ];
    for title in titles {
        let table = format!("{title}{BASE_TABLE}");
        assert_same_model(&table, "").assert_stderr_contains("above the table");
        assert_same_rule(
            &TestDirectory::with_table(table).run("fit table --label 3 --blue good --json"),
        );
    }
    assert_same_model(format!("1,2,good\n3,4,bad\n{BASE_TABLE}"), "--skip 2");
    assert_same_model(format!("# {BASE_TABLE}"), "");
    assert_same_model(format!("# {}", BASE_TABLE.replace(',', " ")), "");
}

#[test]
fn index_column_is_not_a_default_feature() {
    for index in [",", "\"\",", "Unnamed: 0,", ""] {
        let format_row =
            |i, length: &str, mass: &str, grade: &str| format!("\"{i}\",{length},{mass},{grade}");
        assert_same_model(rewrite_rows(&format!("{index}{HEADER}"), format_row), "")
            .assert_stderr_contains("as an index");
    }
}

#[test]
fn column_names_match_ignoring_case_and_whitespace() {
    assert_same_rule(&run_fit(
        format!(" Length ,MASS,Grade \n{}", get_data_rows()),
        "--features length,mass",
    ));
    assert_same_rule(&run_fit(
        format!("\"a,b\",mass,grade\n{}", get_data_rows()),
        "--features a,b,mass",
    ));
    assert_same_model(BASE_TABLE, "--features 1,2");
    let format_row =
        |i, length: &str, mass: &str, grade: &str| format!("{length},{mass},{grade},{i},{i}");
    let duplicate_names = rewrite_rows("length,mass,grade,n,n\n", format_row);
    assert_same_model(&duplicate_names, "--features length,mass");
    run_fit(&duplicate_names, "--features n")
        .assert_failure(1, "columns 4 and 5 are both named \"n\"");
    assert_eq!(
        run_fit(&duplicate_names, "--features 5").parse_json()["features"][0],
        "n (column 5)"
    );
}

#[test]
fn label_variants_are_merged_with_a_note() {
    let table = BASE_TABLE.replacen("good", "GOOD", 1).replacen("bad", "\" Bad \"", 1);
    assert_same_model(&table, "").assert_stderr_contains("merged the spellings \"GOOD\", \"good\"");
    assert_eq!(run_fit(&table, "--exact-labels").parse_json()["training"]["points"]["blue"], 4);
    let numbers = BASE_TABLE.replacen("good", "1.0", 2).replace("good", "1").replace("bad", "0");
    assert_same_rule(
        TestDirectory::with_table(numbers)
            .run("fit table --label grade --json")
            .assert_stderr_contains("merged"),
    );
    let accents = BASE_TABLE.replacen("bad", "e\u{301}", 2).replace("bad", "é");
    assert_eq!(run_fit(accents, "").parse_json()["label"]["red"], "é");
}

#[test]
fn locale_number_formats_are_parsed() {
    let length_formatters: [fn(&str) -> String; 6] = [
        |length| length.replace("0.5", ".5").replace('-', "−"),
        |length| format!("{:+}", length.parse::<f64>().unwrap()),
        |length| format!("{:.18E}", length.parse::<f64>().unwrap()),
        |length| format!("{length} %"),
        |length| format!("${length}").replace("$-", "-$"),
        |length| format!("\"{}\u{a0}€\"", length.replace('.', ",")),
    ];
    for format_length in length_formatters {
        let table = rewrite_rows(HEADER, |_, length, mass, grade| {
            format!("{},{mass},{grade}", format_length(length))
        });
        assert_eq!(run_fit(table, "").parse_rule(), run_fit(BASE_TABLE, "").parse_json());
    }
    for (decimal_separator, thousands) in
        [(",", "."), (",", " "), (",", "\u{202f}"), (".", ","), (".", "'")]
    {
        let format_row = |_, length: &str, mass: &str, grade: &str| {
            format!(
                "{};{};{grade}",
                length.replace('.', decimal_separator),
                group_thousands(mass, thousands)
            )
        };
        assert_eq!(
            run_fit(rewrite_rows("length;mass;grade\n", format_row), "").parse_rule(),
            run_fit(BASE_TABLE, "").parse_json()
        );
    }
}

#[test]
fn ambiguous_decimal_separator_requires_flag() {
    let expected = run_fit(BASE_TABLE, "--features mass");
    for (thousands, decimal_separator) in [(",", "point"), (".", "comma")] {
        let table = rewrite_rows("mass;grade\n", |_, _, mass, grade| {
            format!("{};{grade}", group_thousands(mass, thousands))
        });
        run_fit(&table, "")
            .assert_failure(1, "row 2, column \"mass\"")
            .assert_stderr_contains("--decimal");
        assert_eq!(
            run_fit(&table, &format!("--decimal {decimal_separator}")).parse_rule(),
            expected.parse_json()
        );
    }
}

#[test]
fn decimal_separator_is_resolved_from_last_row() {
    let build_table = |first: &str, last: &str| {
        format!("mass;grade\n{first};good\n{}{last};bad\n", "7;bad\n".repeat(40_000))
    };
    assert_eq!(
        run_fit(build_table("1,234", "2,5"), "").parse_rule(),
        run_fit(build_table("1.2340", "2.5"), "").parse_rule()
    );
    assert_eq!(
        run_fit(build_table("1,234", "2.5"), "").parse_rule(),
        run_fit(build_table("1234", "2.5"), "").parse_rule()
    );
}

#[test]
fn rows_with_missing_values_are_counted() {
    let incomplete_rows = "NA,1,good\n1,,bad\n?,1,bad\n1,NaN,good\n1,1,\n1,1,N/A\n-999,1,bad\n";
    let model = run_fit(format!("{BASE_TABLE}{incomplete_rows}"), "--missing -999 --drop-missing")
        .parse_json();
    assert_eq!(model["training"]["points"], serde_json::json!({"red": 5, "blue": 5, "skipped": 7}));
    assert_eq!(model["planes"], run_fit(BASE_TABLE, "").parse_json()["planes"]);
    let continent = TestDirectory::with_table(BASE_TABLE.replace("good", "NA"));
    assert_same_rule(&continent.run("fit table --label grade --blue NA --json"));
}

#[test]
fn text_and_empty_columns_do_not_drop_rows() {
    let format_row = |i, length: &str, mass: &str, grade: &str| {
        format!("{},{length},,{mass},{grade}", ["7", "a", "b", ""][i % 4])
    };
    assert_same_model(rewrite_rows("code,length,spare,mass,grade\n", format_row), "")
        .assert_stderr_contains("\"code\"");
    let units = rewrite_rows(HEADER, |_, length, mass, grade| format!("{length},{mass} g,{grade}"));
    run_fit(units, "").assert_stderr_contains("left out 1 text column: \"mass\"").assert_success();
}
