//! Which existing files an output may replace.

use std::fs;

use crate::harness::{BASE_TABLE, TestDirectory, get_fixture_path, rewrite_rows};

const PLANES: &str = "a,b,c,d\n1,0,0,0\n0,1,0,0\n0,0,1,0\n-1,-1,-1,1\n";

/// Every flag that writes a file, as the kind of output, the arguments and the file's extension.
const WRITERS: [(&str, &str, &str); 25] = [
    ("model", "fit table --label grade --blue good -o", "json"),
    ("model", "select table --label grade --blue good --size 1 -o", "json"),
    ("held-out", "fit table --label grade --blue good --folds 2 --held-out", "csv"),
    ("held-out", "select table --label grade --blue good --folds 2 --held-out", "tsv"),
    ("predictions", "predict model table -o", "csv"),
    ("predictions", "predict model table --scores -o", "txt"),
    ("curve", "roc table --label grade --blue good -o", "csv"),
    ("curve", "roc table --label grade --blue good -o", "tsv"),
    ("curve", "roc table --label grade --blue good -o", "json"),
    ("picture", "fit table --label grade --blue good --plot", "svg"),
    ("picture", "fit table --label grade --blue good --plot", "html"),
    ("picture", "roc table --label grade --blue good --plot", "svg"),
    ("picture", "roc table --label grade --blue good --plot", "html"),
    ("picture", "evaluate model table --plot", "html"),
    ("picture", "plot model table -o", "svg"),
    ("picture", "arrangement planes --section x=0.5 -o", "svg"),
    ("sql", "export model --to sql -o", "sql"),
    ("excel", "export model --to excel -o", "txt"),
    ("python", "export model --to python -o", "py"),
    ("r", "export model --to r -o", "R"),
    ("section", "arrangement planes --section x=0.5 -o", "geojson"),
    ("mesh", "arrangement planes --intersect -o", "obj"),
    ("mesh", "arrangement planes --intersect -o", "ply"),
    ("mesh", "arrangement planes --box -1,-1,-1,1,1,1 -o", "obj"),
    ("mesh", "arrangement planes --box -1,-1,-1,1,1,1 -o", "ply"),
];

fn create_inputs() -> TestDirectory {
    let directory = TestDirectory::with_base_model();
    directory.write("planes", PLANES);
    directory
}

#[track_caller]
fn assert_file_is_kept(directory: &TestDirectory, arguments: &str, name: &str, contents: &[u8]) {
    directory.write(name, contents);
    let run = directory.run(&format!("{arguments} {name}"));
    run.assert_failure(2, &format!("{name} exists and is not")).assert_stderr_contains("--force");
    assert_eq!(run.stdout, "");
    assert_eq!(fs::read(directory.path(name)).unwrap(), contents);
}

#[test]
fn table_is_replaced_only_with_force() {
    let directory = create_inputs();
    for (_, arguments, extension) in WRITERS {
        let name = format!("output.{extension}");
        assert_file_is_kept(&directory, arguments, &name, BASE_TABLE.as_bytes());
        directory.run(&format!("{arguments} {name} --force")).assert_success();
        assert_ne!(directory.read(&name), BASE_TABLE);
    }
    for flag in ["-o", "--held-out"] {
        let arguments = format!("compare table --label grade --blue good --folds 2 {flag}");
        assert_file_is_kept(&directory, &arguments, "test.csv", BASE_TABLE.as_bytes());
    }
}

#[test]
fn output_replaces_only_an_empty_file_or_its_own_kind() {
    let directory = create_inputs();
    let outputs = WRITERS.map(|(kind, arguments, extension)| {
        let name = format!("output.{extension}");
        directory.write(&name, "");
        for _ in 0..2 {
            directory.run(&format!("{arguments} {name}")).assert_success();
        }
        (kind, directory.read(&name))
    });
    for writers in WRITERS.chunk_by(|a, b| a.0 == b.0) {
        let (kind, arguments, extension) = writers[0];
        let name = format!("output.{extension}");
        for (old_kind, contents) in &outputs {
            if *old_kind == kind {
                directory.write(&name, contents);
                directory.run(&format!("{arguments} {name}")).assert_success();
            } else if !(kind == "section" && *old_kind == "picture") {
                assert_file_is_kept(&directory, arguments, &name, contents.as_bytes());
            }
        }
    }
}

#[test]
fn similar_files_of_other_programs_are_kept() {
    let directory = create_inputs();
    let cases: [(&str, &str, &[u8]); 10] = [
        ("predict model table -o", "book.zip", b"PK\x03\x04\xff\x00,predicted?"),
        ("predict model table -o", "notes.csv", b"x,predicted\n1,good\n2,unsure\n"),
        ("export model --to r -o", "study.R", b"# The study\nclean <- function(data) data\n"),
        ("predict model table -o", "a.csv", b"x,predicted,actual\n1,a,b\n"),
        ("predict model table -o", "b.csv", b"x,fev1 % predicted\n1,80\n"),
        ("fit table --label grade --blue good -o", "package.json", b"{\"format\": 1}"),
        ("plot model table -o", "index.html", b"<!doctype html>\n<title>Home</title><svg/>"),
        ("export model --to python -o", "main.py", b"def predict(row):\n    return 1\n"),
        ("export model --to sql -o", "query.sql", b"SELECT CASE WHEN a THEN 1 END FROM t"),
        ("arrangement planes --intersect -o", "scan.obj", b"v 0 0 0\nvn 0 0 1\n"),
    ];
    for (arguments, name, contents) in cases {
        assert_file_is_kept(&directory, arguments, name, contents);
    }
}

#[test]
fn saved_models_and_their_exports_are_replaced() {
    let directory = create_inputs();
    let paths =
        fs::read_dir(get_fixture_path("models")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "json")) {
        directory.write("old.json", fs::read(path).unwrap());
        for language in ["sql", "excel", "python", "r"] {
            let run = directory.run(&format!("export old.json --to {language} -o code.{language}"));
            assert!(!run.stderr.contains("--force"), "{run:?}");
        }
        directory.run("fit table --label grade --blue good -o old.json").assert_success();
    }
}

#[test]
fn predictions_in_any_dialect_are_replaced() {
    let directory = create_inputs();
    for delimiter in [";", "\t", "|", " "] {
        directory.write("new", BASE_TABLE.replace(',', delimiter));
        directory.run("predict model new --scores -o output").assert_success();
        directory.run("predict model new -o output").assert_success();
    }
}

#[test]
fn headerless_predictions_are_distinguished_from_labelled_rows() {
    let table = rewrite_rows("", |_, length, mass, grade| format!("{length},{mass},{grade}"));
    let directory = TestDirectory::with_fitted_model(&table, "--label 3 --blue good");
    for flags in ["", "--scores", ""] {
        directory.run(&format!("predict model table -o output {flags}")).assert_success();
    }
    assert_file_is_kept(&directory, "predict model table -o", "test", table.as_bytes());
}

#[test]
fn force_never_replaces_an_input() {
    let directory = create_inputs();
    directory.run("predict model table -o table --force").assert_failure(2, "is an input");
    assert_eq!(directory.read("table"), BASE_TABLE);
}

#[test]
fn export_with_other_code_is_kept() {
    let directory = create_inputs();
    for (language, code) in [
        ("sql", "AS grade FROM t;\n"),
        ("excel", "=SUM(A:A)\n"),
        ("python", "def _clean(value):\n    return value\n"),
        ("r", "clean <- function(data) {\n  data\n}\n"),
    ] {
        let run = directory.run(&format!("export model --to {language}"));
        let export = run.assert_success();
        for script in [format!("{export}{code}"), format!("{code}{export}")] {
            let arguments = format!("export model --to {language} -o");
            assert_file_is_kept(&directory, &arguments, "script", script.as_bytes());
        }
    }
}

#[test]
fn workbook_extensions_are_refused() {
    let directory = create_inputs();
    for name in ["new.xlsx", "new.XLS", "new.ods"] {
        directory.run(&format!("predict model table -o {name}")).assert_failure(2, "workbook's");
        assert!(!directory.path(name).exists());
    }
}
