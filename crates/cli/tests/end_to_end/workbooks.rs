//! .xlsx and .ods files.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::harness::{BASE_TABLE, TestDirectory, assert_same_model, rewrite_rows, run_fit};

/// Writes `table` with its top left cell at B3.
pub fn fill_sheet(sheet: &mut Worksheet, table: &str) {
    for (line, row) in table.lines().zip(2..) {
        for (cell, column) in line.split(',').zip(1..) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
}

pub fn build_xlsx(table: &str) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill_sheet(workbook.add_worksheet(), table);
    workbook.save_to_buffer().unwrap()
}

pub fn build_zip(name: &str, contents: &str) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(name, SimpleFileOptions::default()).unwrap();
    archive.write_all(contents.as_bytes()).unwrap();
    archive.finish().unwrap().into_inner()
}

/// Returns an .ods file with an empty sheet, and then a sheet with the XML `rows`.
pub fn build_ods(rows: &str) -> Vec<u8> {
    let sheets = format!(
        r#"<table:table table:name="Empty"/><table:table table:name="R&amp;D">{rows}</table:table>"#
    );
    build_zip(
        "content.xml",
        &format!("<office:document-content>{sheets}</office:document-content>"),
    )
}

pub fn build_ods_row(cells: &[&str]) -> String {
    let format_cell = |text: &&str| match text.parse::<f64>() {
        Ok(_) => format!(
            r#"<table:table-cell office:value-type="float" office:value="{text}">
               <text:p>rounded</text:p></table:table-cell>"#
        ),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string">
               <office:annotation><text:p>a comment</text:p></office:annotation>
               <text:p><text:span>{text}</text:span></text:p></table:table-cell>"#
        ),
    };
    let cells: String = cells.iter().map(format_cell).collect();
    let padding = r#"<table:table-cell table:number-columns-repeated="16000"/>"#;
    format!("<table:table-row>{cells}{padding}</table:table-row>")
}

#[test]
fn sheet_is_selected_by_name_or_number() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Read me").unwrap();
    let sheet = workbook.add_worksheet().set_name("Fruit").unwrap();
    fill_sheet(sheet, BASE_TABLE);
    sheet.write(0, 0, "Weights, 2024").unwrap().write(2, 4, "picked").unwrap();
    let day = ExcelDateTime::from_ymd(2024, 5, 3).unwrap();
    let format = Format::new().set_num_format("d/m/yy");
    for row in 3..13 {
        sheet.write_with_format(row, 4, &day, &format).unwrap();
    }
    let bytes = workbook.save_to_buffer().unwrap();
    assert_same_model(&bytes, "--sheet fruit");
    assert_same_model(&bytes, "--sheet 2");
    assert_same_model(&bytes, "")
        .assert_stderr_contains("--sheet chooses among \"Notes\", \"Fruit\"");
    run_fit(&bytes, "--sheet 1").assert_failure(1, "no column \"grade\"");
    run_fit(&bytes, "--sheet Friut").assert_failure(1, "did you mean \"Fruit\"?");
    run_fit(&bytes, "--sheet 2 --features picked")
        .assert_failure(1, "row 4, column \"picked\": \"2024-05-03\"");
}

#[test]
fn stored_float_is_read_as_shortest_decimal() {
    let directory = TestDirectory::with_table("x,grade\n0.05,good\n0.15,bad\n");
    let mut model = directory.run("fit table --label grade --json").parse_json();
    model["planes"] = serde_json::json!([{"normal": ["-1"], "offset": "0.1"}]);
    directory.write("model", model.to_string());
    // The nearest f64 to 0.1 is above 0.1, and so would be outside this region.
    directory.write("table", build_xlsx("x\n0.1\n0.10000000000000002\n1e-300\n"));
    let expected = ",x,predicted\n,0.1,good\n,0.10000000000000002,bad\n,1e-300,good\n";
    assert_eq!(directory.run("predict model table").assert_success(), expected);
}

#[test]
fn thousands_separator_applies_to_text_but_not_stored_numbers() {
    let build_workbook = |mass: &str| {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        fill_sheet(sheet, &format!("length,mass,grade\nNA,{mass},good\nNA,7,bad"));
        sheet.write(3, 1, "0,5").unwrap().write(4, 1, "0,5").unwrap();
        workbook.save_to_buffer().unwrap()
    };
    let fit_csv = |mass| run_fit(format!("length,mass,grade\n0.5,{mass},good\n0.5,7,bad\n"), "");
    assert_eq!(run_fit(build_workbook("1.234"), "").parse_rule(), fit_csv("1.234").parse_json());
    // The space keeps it from being stored as a number.
    assert_eq!(run_fit(build_workbook(" 1.234"), "").parse_rule(), fit_csv("1234").parse_json());
}

#[test]
fn non_numeric_cell_error_gives_sheet_row() {
    run_fit(build_xlsx(&BASE_TABLE.replace("950", "#DIV/0!")), "")
        .assert_failure(1, "row 6, column \"mass\"");
}

#[test]
fn ods_uses_stored_values() {
    let header = build_ods_row(&["length", "mass", "grade"]);
    let rows =
        rewrite_rows(&header, |_, length, mass, grade| build_ods_row(&[length, mass, grade]));
    let padding = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>"#;
    assert_same_model(build_ods(&(rows.clone() + padding)), "")
        .assert_stderr_contains("read the sheet \"R&D\"");
    let repeated_row = build_ods_row(&["1", "1", "b&#97;d"]).replacen(
        "row>",
        r#"row table:number-rows-repeated="3">"#,
        1,
    );
    let expected = run_fit(BASE_TABLE.to_owned() + &"1,1,bad\n".repeat(3), "");
    assert_eq!(
        run_fit(build_ods(&(rows + &repeated_row)), "--sheet R&D").assert_success(),
        expected.assert_success()
    );
}

#[test]
fn corrupt_workbook_is_reported() {
    let bytes = build_xlsx(BASE_TABLE);
    run_fit(&bytes[..bytes.len() / 2], "").assert_failure(1, "damaged or cut short");
    run_fit(build_ods("<table:table-row>"), "").assert_failure(1, "damaged or cut short");
    run_fit(build_zip("table.csv", BASE_TABLE), "")
        .assert_failure(1, "not an .xlsx or .ods workbook");
}
