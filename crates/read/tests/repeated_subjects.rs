//! A dataset for cross-validation is refused if a column identifies repeated subjects.

use std::io::Cursor;

use redblue_read::{Columns, ErrorKind, Reader};

/// A deterministic pseudo-random number below 1000.
fn hash(value: usize) -> usize {
    let state = (value as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((state ^ (state >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 40) as usize % 1000
}

/// Reads 120 rows, where `format_row` gives the cells of `column`, `x` and the label. Returns
/// whether the reader reports repeated subjects.
fn has_subjects(column: &str, format_row: impl Fn(usize) -> (String, usize, bool)) -> bool {
    let rows = (0..120).map(format_row).map(|(key, x, label)| format!("{key},{x},{label}\n"));
    let text = format!("{column},x,y\n{}", String::from_iter(rows));
    let read =
        |columns: Columns| Reader::from_stream("t", Cursor::new(text.clone())).dataset(&columns);
    let columns = Columns::new("y").features(["x"]).for_folds(true);
    read(columns.clone().no_group(true)).unwrap();
    read(columns)
        .inspect_err(|error| assert_eq!(error.kind(), ErrorKind::RepeatedSubjects))
        .is_err()
}

#[test]
fn interleaved_subjects_are_detected_for_any_group_size_and_key_format() {
    for subject_count in [12, 30, 60] {
        for prefix in ["", "cow-"] {
            assert!(has_subjects("animal", |row| {
                let subject = row % subject_count;
                (format!("{prefix}{subject}"), hash(row), hash(subject) < 500)
            }));
        }
    }
}

#[test]
fn subjects_numbered_by_class_are_detected() {
    assert!(has_subjects("animal", |row| {
        let subject = row / 4;
        (subject.to_string(), hash(subject) + hash(row) / 10, subject < 15)
    }));
}

#[test]
fn one_label_change_does_not_hide_subjects() {
    assert!(has_subjects("animal", |row| {
        ((row / 4).to_string(), hash(row), (hash(row / 4) < 500) != (row == 0))
    }));
}

#[test]
fn identifier_name_suffices_if_labels_vary_within_subjects() {
    let format_row = |row: usize| ((row / 4).to_string(), hash(row), hash(row + 500) < 500);
    assert!(has_subjects("patient_id", format_row));
    assert!(!has_subjects("dose", format_row));
}

#[test]
fn single_duplicate_identifier_is_accepted() {
    assert!(!has_subjects("id", |row| (row.max(1).to_string(), hash(row), row % 2 == 0)));
}

#[test]
fn measurement_that_determines_the_label_is_accepted() {
    let companions: [fn(usize) -> usize; 3] = [hash, |row| row / 4 * 9, |row| row / 24];
    for companion in companions {
        for blue_range in [0..15, 10..20] {
            for unit in ["", "%"] {
                assert!(!has_subjects("dose", |row| {
                    (format!("{}{unit}", row / 4), companion(row), blue_range.contains(&(row / 4)))
                }));
            }
        }
    }
}

#[test]
fn rare_class_does_not_make_a_measurement_look_like_subjects() {
    let is_blue = |row: usize| [5, 20].contains(&(row / 4)) || [0, 50].contains(&row);
    assert!(!has_subjects("dose", |row| ((row / 4).to_string(), hash(row / 4), is_blue(row))));
}
