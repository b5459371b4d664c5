//! Workbook structure: merged and hidden cells, formulas and multiple sheets.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::harness::{
    BASE_TABLE, FIT_ARGS, TestDirectory, assert_same_model, get_fixture_path, rewrite_rows, run_fit,
};
use crate::workbooks::{build_ods, build_ods_row, build_xlsx, build_zip, fill_sheet};

/// Returns a workbook with [`BASE_TABLE`] in B3:D13, after applying `edit`.
fn build_edited_workbook(edit: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    fill_sheet(sheet, BASE_TABLE);
    edit(sheet);
    workbook.save_to_buffer().unwrap()
}

/// Returns a workbook with a sheet for `first_table`, and then one for [`BASE_TABLE`].
fn build_two_sheet_workbook(first_table: &str, is_hidden: bool) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill_sheet(workbook.add_worksheet().set_hidden(is_hidden), first_table);
    fill_sheet(workbook.add_worksheet().set_active(true), BASE_TABLE);
    workbook.save_to_buffer().unwrap()
}

/// Applies `map_name` and `map_text` to each entry of the zip archive `bytes`.
fn repack_archive(
    bytes: &[u8],
    map_name: impl Fn(&str) -> String,
    map_text: impl Fn(&str) -> String,
) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        let mut contents = String::new();
        entry.read_to_string(&mut contents).unwrap();
        writer.start_file(map_name(&entry.name().unwrap()), SimpleFileOptions::default()).unwrap();
        writer.write_all(map_text(&contents).as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn merged_label_applies_to_each_row() {
    let book = build_edited_workbook(|sheet| {
        sheet.merge_range(3, 3, 7, 3, "good", &Format::new()).unwrap();
        sheet.merge_range(8, 3, 12, 3, "bad", &Format::new()).unwrap();
    });
    assert_same_model(book, "").assert_stderr_contains("merged cell");
}

#[test]
fn merged_header_names_its_columns() {
    let book = build_edited_workbook(|sheet| {
        sheet.merge_range(1, 1, 1, 2, "Size", &Format::new()).unwrap();
        sheet.merge_range(1, 3, 2, 3, "grade", &Format::new()).unwrap();
    });
    assert_same_model(book, "").assert_stderr_contains("--skip");
}

#[test]
fn visible_sheet_is_preferred_to_hidden_sheet() {
    let first_table = "length,mass,grade\n1,1,good\n2,1,good\n3,1,bad\n4,1,bad\n";
    assert_same_model(build_two_sheet_workbook(first_table, true), "")
        .assert_stderr_contains("read the sheet \"Sheet2\"");
    assert_eq!(
        run_fit(build_two_sheet_workbook(first_table, true), "--sheet 1").assert_success(),
        run_fit(first_table, "").assert_success()
    );
    run_fit(build_two_sheet_workbook(first_table, false), "").assert_failure(1, "--sheet");
}

#[test]
fn codebook_sheet_is_skipped() {
    let codebooks = [
        "name,meaning\nlength,in cm\nmass,in g\ngrade,good or bad",
        "name,least,most\nlength,-3,10\nmass,800,5200\ngrade,0,1",
        "name,code,meaning\ngrade,1,good\ngrade,0,bad\nlength,,in cm\nmass,,in g",
        "length,mass,grade\nin cm,in g,good or bad",
    ];
    for codebook in codebooks {
        assert_same_model(build_two_sheet_workbook(codebook, false), "")
            .assert_stderr_contains("read the sheet \"Sheet2\"");
    }
}

#[test]
fn hidden_rows_and_columns_are_read_with_a_warning() {
    let book =
        build_edited_workbook(|sheet| _ = sheet.set_row_hidden(4).unwrap().set_column_hidden(2));
    assert_same_model(book, "")
        .assert_stderr_contains("hides row 5")
        .assert_stderr_contains("hides column 3");
}

#[test]
fn uncalculated_formula_is_an_error_only_in_used_columns() {
    let build_workbook = |result| {
        build_edited_workbook(|sheet| {
            _ = sheet.write(3, 2, Formula::new("=2*600").set_result(result)).unwrap()
        })
    };
    assert_same_model(build_workbook("1200"), "");
    let without_result = repack_archive(&build_workbook("1200"), str::to_owned, |text| {
        text.replace("<v>1200</v>", "")
    });
    let formula = r#"<table:table-cell table:formula="of:=2*600"/>"#;
    let format_row =
        |_, length: &str, mass: &str, grade: &str| build_ods_row(&[length, mass, grade]);
    let rows = rewrite_rows(&build_ods_row(&["length", "mass", "grade"]), format_row);
    let uncalculated_ods =
        build_ods(&format!("{rows}<table:table-row>{formula}{formula}</table:table-row>"));
    run_fit(uncalculated_ods, "").assert_failure(1, "never calculated");
    for book in [build_workbook("0"), without_result] {
        run_fit(&book, "")
            .assert_failure(1, "row 4, column \"mass\": the formula was never calculated")
            .assert_stderr_contains("recalculate");
        assert_eq!(
            run_fit(&book, "--features length").assert_success(),
            run_fit(BASE_TABLE, "--features length").assert_success()
        );
    }
}

#[test]
fn calculated_zero_is_a_number() {
    let book = build_edited_workbook(|sheet| _ = sheet.write(3, 2, Formula::new("=1-1")).unwrap());
    let saved =
        repack_archive(&book, str::to_owned, |text| text.replace("fullCalcOnLoad=\"1\"", ""));
    assert_eq!(
        run_fit(saved, "").assert_success(),
        run_fit(BASE_TABLE.replace("1200", "0"), "").assert_success()
    );
}

#[test]
fn ambiguous_text_number_requires_decimal_flag() {
    for (text, decimal, other) in [("1,250", "comma", "point"), ("1.250", "point", "comma")] {
        let book = build_edited_workbook(|sheet| _ = sheet.write(4, 1, text).unwrap());
        run_fit(&book, "")
            .assert_failure(1, "row 5, column \"length\"")
            .assert_stderr_contains("--decimal");
        assert_eq!(
            run_fit(&book, &format!("--decimal {decimal}")).parse_rule(),
            run_fit(BASE_TABLE, "").parse_json()
        );
        let large = run_fit(BASE_TABLE.replace("1.25", "1250"), "");
        assert_eq!(run_fit(&book, &format!("--decimal {other}")).parse_rule(), large.parse_json());
    }
}

#[test]
fn nonstandard_archive_entry_names_are_accepted() {
    assert_same_model(
        repack_archive(&build_xlsx(BASE_TABLE), |name| name.replace('/', "\\"), str::to_owned),
        "",
    );
    let rename = |text: &str| text.replace("workbook.xml", "book2.xml");
    assert_same_model(repack_archive(&build_xlsx(BASE_TABLE), rename, rename), "");
}

#[test]
fn every_workbook_format_reports_hidden_rows() {
    for name in ["fruit.xls", "fruit.xlsb", "fruit.ods"] {
        let bytes = std::fs::read(get_fixture_path("workbooks").join(name)).unwrap();
        assert_same_model(&bytes, "")
            .assert_stderr_contains("read the sheet \"New\"")
            .assert_stderr_contains("hides row 3");
        run_fit(&bytes[..bytes.len() / 3], "").assert_failure(1, "damaged");
    }
}

#[test]
fn encrypted_ods_is_reported() {
    let manifest = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>";
    run_fit(build_zip("META-INF/manifest.xml", manifest), "")
        .assert_failure(1, "encrypted workbook");
}

#[test]
fn predict_keeps_milliseconds() {
    let directory = TestDirectory::with_table(build_edited_workbook(|sheet| {
        let time = ExcelDateTime::parse_from_str("2024-05-03 10:20:30.125").unwrap();
        let format = Format::new().set_num_format("yyyy-mm-dd hh:mm");
        sheet.write(2, 4, "picked").unwrap().write_with_format(3, 4, &time, &format).unwrap();
    }));
    directory.run(&format!("{FIT_ARGS} --output model")).assert_success();
    let run = directory.run("predict model table");
    run.assert_stdout_contains(",2024-05-03 10:20:30.125,");
}
