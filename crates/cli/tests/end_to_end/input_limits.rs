//! Input above each limit is rejected in bounded memory and CPU time; input below it is accepted.

#![cfg(target_os = "linux")]

use crate::harness::{BASE_TABLE, FIT_ARGS, RunResult, TestDirectory, gzip};
use crate::workbooks::{build_ods, build_zip};

/// 400 MB of address space and 30 s of processor time.
const ULIMITS: &str = "ulimit -v 400000; ulimit -t 30;";

fn run_fit_with_ulimits(table: impl AsRef<[u8]>) -> RunResult {
    TestDirectory::with_table(table).run_shell(&format!("{ULIMITS} $0 {FIT_ARGS} --threads 1"))
}

#[test]
fn number_above_digit_or_exponent_limit_is_rejected() {
    for exponent in ["1e999999999", "1e-401", "1e99999999999999999999999"] {
        run_fit_with_ulimits(format!("{BASE_TABLE}{exponent},1,bad\n"))
            .assert_failure(1, "row 12")
            .assert_stderr_contains("limit of ±400");
    }
    for digits in [1101, 2_000_000] {
        let run = run_fit_with_ulimits(format!("{BASE_TABLE}{},1,bad\n", "7".repeat(digits)));
        assert!(run.assert_failure(1, "limit of 1100 digits").stderr.len() < 300);
    }
}

#[test]
fn extreme_floats_are_accepted_and_model_reloads() {
    let min_subnormal = f64::from_bits(1);
    let rows = [
        format!("{min_subnormal:.1074},{:e},{min_subnormal:e},good", f64::MAX),
        format!("{:.0},{min_subnormal:.1074},1,good", f64::MAX),
        format!("1,-{min_subnormal:.1074},{:e},bad", f64::MIN),
        format!("{0:e},{0:e},{min_subnormal:.1074},bad", f64::MIN_POSITIVE),
        format!("3,{:e},-{min_subnormal:.1074},good", f64::MIN),
    ];
    let directory = TestDirectory::with_table(format!("x,y,z,grade\n{}\n", rows.join("\n")));
    for flags in ["", "--algorithm brute-force"] {
        let model = directory.run(&format!("{FIT_ARGS} {flags} --output model")).parse_json();
        let evaluation = directory.run("evaluate model table --json").parse_json();
        assert_eq!(evaluation["points"], model["training"]["points"]);
    }
}

#[test]
fn unterminated_row_is_rejected() {
    let directory = TestDirectory::with_table("");
    for start in ["", "a,\""] {
        let source = format!("(printf '{start}'; tr '\\0' x < /dev/zero)");
        let run = directory.run_shell(&format!("{ULIMITS} {source} | $0 fit - --label a"));
        run.assert_failure(1, "row 1: the row is longer than the limit of 8 MiB");
    }
}

#[test]
fn column_limit_is_enforced() {
    let build_wide_table = |extra_column_count: usize| {
        let padding = ",x".repeat(extra_column_count);
        let rows = BASE_TABLE.lines().skip(1).take(6).map(|line| format!("{line}{padding}\n"));
        format!(
            "length,mass,grade{}\n{}",
            ",name".repeat(extra_column_count),
            rows.collect::<String>()
        )
    };
    assert_eq!(
        run_fit_with_ulimits(build_wide_table(99_997)).parse_json()["training"]["points"]["blue"],
        5
    );
    run_fit_with_ulimits(build_wide_table(99_998)).assert_failure(1, "limit of 100000 columns");
}

#[test]
fn row_limit_is_enforced() {
    let table = [gzip(BASE_TABLE), gzip("\n".repeat(1 << 20)).repeat(60)].concat();
    run_fit_with_ulimits(table).assert_failure(1, "limit of 50000000 rows");
}

#[test]
fn gzip_size_limit_is_enforced() {
    let row = format!("1,1,bad,{}\n", "x".repeat(20_000));
    let start = gzip("length,mass,grade,note\n");
    let table = [start, gzip(row.repeat(50)).repeat(2200)].concat();
    let run = TestDirectory::with_table(table)
        .run_shell(&format!("{ULIMITS} $0 {FIT_ARGS} --features 1,2"));
    run.assert_failure(1, "limit of 2 GiB");
}

#[test]
fn workbook_size_limit_is_enforced() {
    let mut archive = build_zip("xl/workbook.xml", "<workbook/>");
    let central_directory_offset =
        archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    let size_field = central_directory_offset + 24..central_directory_offset + 28;
    archive[size_field.clone()].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    run_fit_with_ulimits(&archive).assert_failure(1, "limit of 512 MiB");
    archive[size_field].copy_from_slice(&1_u32.to_le_bytes());
    run_fit_with_ulimits(&archive).assert_failure(1, "damaged");

    let build_repeated_cells = |columns: u64| {
        build_ods(&format!(
            r#"<table:table-row table:number-rows-repeated="1000000">
               <table:table-cell table:number-columns-repeated="{columns}">
               <text:p>x</text:p></table:table-cell></table:table-row>"#
        ))
    };
    run_fit_with_ulimits(build_repeated_cells(16_000)).assert_failure(1, "limit of 512 MiB");
    run_fit_with_ulimits(build_repeated_cells(1 << 40)).assert_failure(1, "100000 columns");
}

#[test]
fn predict_streams_input_larger_than_memory_limit() {
    let directory = TestDirectory::with_base_model();
    let rows = format!("(echo length,mass,note; yes 1.5,2,{} | head -n 100000)", "x".repeat(1500));
    let run =
        directory.run_shell(&format!("{rows} | (ulimit -d 50000; $0 predict model -) | wc -l"));
    assert_eq!(run.assert_success().trim(), "100001");
}

#[test]
fn insufficient_memory_limit_is_noted_and_keeps_result() {
    let directory = TestDirectory::with_table(BASE_TABLE);
    let low_limit = directory.run(&format!("{FIT_ARGS} --memory-limit 1M"));
    let high_limit = directory.run(&format!("{FIT_ARGS} --memory-limit 200M"));
    assert!(
        low_limit.stderr.contains("need about 49 MiB, which is above --memory-limit"),
        "{}",
        low_limit.stderr
    );
    assert!(!high_limit.stderr.contains("--memory-limit"));
    assert_eq!(low_limit.parse_json(), high_limit.parse_json());
}
