//! Seeded property tests of the parsers.

use std::io::Cursor;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use redblue_classify::Rational;
use redblue_classify::parsing::{DecimalSeparator, NumberLiteral, SeparatorEvidence};

use super::decoder::TextDecoder;
use super::hints::Hints;
use super::input::InputSource;
use super::number::{detect_decimal_mark_evidence, parse_simple_decimal};
use super::numeric_column::NumericColumn;
use super::row::Row;
use super::row_reader::RowReader;
use super::writer::CsvWriter;
use super::{Input, Separator, Table};
use crate::ErrorKind;
use crate::error::Result;

const SEED_TABLES: [&str; 8] = [
    "x,y,label\n1.5,2,a\n-3e2,\"4\",b\n,NA,a\n",
    "Title;;\r\n\r\nx;y;label\r\n1,5;1.200;\"a\"\"\"\r\n2 000;5 %;é\r\n",
    "# x y label\n 1  2 a\n 3  1/4 \"b c\"\n",
    "sep=|\n|x|y\n0|1,234|€5\n1|2.5|€6\n",
    "\"x\"\t\"y\"\n\"1\"\t.5\t−1\n\"2\"\t7\t1e400",
    "Size,,label\nx,y,\ncm,kg,\n(1),2D+1,a\n# note\n3,4,b\nx,y,\nTotal,6,\n\nSource: a, 1\n",
    "% c\n@relation r\n@attribute x real\n@attribute 'label' {a,b}\n@data\n1,'a'\n{0 2,1 b}\n",
    "id,x,label,n\n1,2,a,\"\n2,3,b,\"\n#3,4,a,b\n",
];

fn make_config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Replaces a few ranges of `seed` with random bytes, most of which are significant to a parser.
fn mutate_table(seed: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![4 => select(&b",;\t| \"\r\n#.-+e/%019{}[]:\0"[..]), 1 => any::<u8>()];
    vec((any::<Index>(), 0..6_usize, vec(byte, 0..4)), 1..6).prop_map(move |edits| {
        let mut bytes = seed.as_bytes().to_vec();
        for (position, length, replacement) in edits {
            let start = position.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), replacement);
        }
        bytes
    })
}

fn read_all(bytes: Vec<u8>, names: Vec<&str>) -> Result<()> {
    let mut input = Input::new("table", InputSource::Stream(Some(Box::new(Cursor::new(bytes)))));
    let mut table = Table::open(&mut input, &Hints { columns: names, ..Hints::default() })?;
    let column = |index| NumericColumn::new(&table, index);
    let mut columns: Vec<_> = (0..table.columns.len()).map(column).collect();
    while table.advance()? {
        // Ignore cell errors, so that later cells are parsed too.
        columns.iter_mut().for_each(|column| drop(column.read_value(&mut table)));
    }
    table.find_column("label").map(drop)
}

fn parse_exact(cell: &str, decimal_mark: DecimalSeparator) -> Option<Rational> {
    let number = NumberLiteral::parse(cell)?;
    let is_allowed = !matches!(number.evidence, SeparatorEvidence::Only(cell_decimal_mark) if cell_decimal_mark != decimal_mark);
    number.to_rational(decimal_mark).ok().filter(|_| is_allowed)
}

proptest! {
    #![proptest_config(make_config(4000))]

    #[test]
    fn mutated_table_is_read_or_gives_single_line_error(
        bytes in select(&SEED_TABLES[..]).prop_flat_map(mutate_table),
        names in select(vec![vec![], vec!["x", "label"]]),
    ) {
        if let Err(error) = read_all(bytes, names) {
            prop_assert_ne!(error.kind(), ErrorKind::Request);
            prop_assert!(!error.to_string().contains(" --"), "{error:?}");
            prop_assert!(!error.to_string().contains(char::is_control), "{error:?}");
        }
    }

    #[test]
    fn fast_parser_matches_general_parser(
        cell in "[-+−$]?[0-9]{0,20}[.,]?[0-9]{0,12}([eE/., %][-+]?[0-9]{0,4})?",
        decimal_mark in select(vec![DecimalSeparator::Point, DecimalSeparator::Comma]),
    ) {
        let expected = parse_exact(&cell, decimal_mark);
        for known in [None, Some(decimal_mark.as_byte())] {
            if let Some(fast) = parse_simple_decimal(&cell, known) {
                prop_assert_eq!(Some(fast), expected.clone());
            }
        }
    }

    #[test]
    fn fast_parser_accepts_only_digits_with_one_inner_point(cell in "-?[0-9]{0,6}[.,/:é]?[0-9]{0,6}\\.?") {
        let unsigned = cell.trim_prefix('-');
        let is_simple = unsigned.splitn(2, '.').all(|part| {
            !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit())
        });
        prop_assert_eq!(parse_simple_decimal(&cell, Some(b'.')), is_simple.then(|| cell.parse().unwrap()));
    }

    #[test]
    fn fast_evidence_matches_general_parser(
        cell in "-?[0-9]{0,5}[.,]?[0-9]{0,4}[.,e]?[0-9]{0,3}",
    ) {
        let expected = NumberLiteral::parse(&cell).map(|number| number.evidence);
        prop_assert_eq!(detect_decimal_mark_evidence(&cell), expected);
    }

    #[test]
    fn formatted_float_is_parsed_exactly(value in any::<f64>()) {
        let shortest = parse_exact(&format!("{value:e}"), DecimalSeparator::Point).unwrap();
        prop_assert_eq!(shortest, format!("{value}").parse().unwrap());
        let full_precision = parse_exact(&format!("{value:.60e}").replace('.', ","), DecimalSeparator::Comma).unwrap();
        prop_assert_eq!(full_precision, format!("{value:.60e}").parse().unwrap());
    }
}

proptest! {
    #![proptest_config(make_config(300))]

    /// The long first row moves the chunk boundary through every part of a later row.
    #[test]
    fn written_cells_round_trip_across_chunk_boundaries(
        rows in vec(vec("[a,; \"\r\né]{0,5}", 1..4), 1..5),
        separator in select(vec![Separator::COMMA, Separator::SEMICOLON, Separator::Spaces]),
        bytes_before_chunk_end in 2..40_usize,
    ) {
        let mut bytes = ("x".repeat((64 << 10) - bytes_before_chunk_end) + "\r\n").into_bytes();
        let mut writer = CsvWriter::new(&mut bytes, separator, false);
        for row in &rows {
            writer.write_row(row.iter().map(String::as_str)).unwrap();
        }
        let mut reader = RowReader::new(String::new(), TextDecoder::from_utf8(Cursor::new(bytes)), separator);
        reader.advance().unwrap();
        for row in &rows {
            prop_assert!(reader.advance().unwrap());
            let cells: Vec<_> = reader.cells().map(|cell| cell.trim_start_matches('\'')).collect();
            prop_assert_eq!(&cells, row);
        }
        prop_assert!(!reader.advance().unwrap());
    }
}

#[test]
fn thousands_separators_require_valid_digit_groups() {
    let format_value =
        |cell| parse_exact(cell, DecimalSeparator::Point).map(|value| value.to_string());
    assert_eq!(format_value("1,234,567.5").as_deref(), Some("1234567.5"));
    assert_eq!(format_value("12,34,567").as_deref(), Some("1234567"));
    for cell in ["1,23", "0,123", "1234,567", "1,234,56", "1 234,567", "1,,234", "1,234e5", "1/0"] {
        assert_eq!(format_value(cell), None, "{cell}");
    }
}
