"""The databases that run a SQL export. Each yields one result per case and loader."""

from __future__ import annotations

import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import pandas

from .case import (
    Case,
    Result,
    Value,
    capture_error,
    decode_label,
    filter_cases,
    run_command,
    write_rows,
)

REAL_TYPES = ("DOUBLE PRECISION", "DECIMAL(18, 9)", "FLOAT4")
# The servers cannot run as root.
SERVER_USER = "nobody" if os.geteuid() == 0 else None
STARTUP_TIMEOUT_SECONDS = 60


class Load(NamedTuple):
    """The `statements` that load the table of `case` as `data`."""

    case: Case
    loader: str
    statements: list[str]


def build_create_statement(case: Case, types: list[str], quote: str = '"') -> str:
    names = (quote + name.replace(quote, quote * 2) + quote for name in case.header)
    columns = ", ".join(f"{name} {sql_type}" for name, sql_type in zip(names, types, strict=True))
    return f"CREATE TEMPORARY TABLE data (row_index INTEGER, {columns})"


def generate_typed_loads(case: Case, engine: str) -> Iterator[Load]:
    """Yields a load for each distinct choice of column types."""
    is_mariadb = engine == "MariaDB"

    def quote_literal(value: Value) -> str:
        # MariaDB has no NaN and no infinity.
        if value is None or (is_mariadb and repr(value) in ("nan", "inf", "-inf")):
            return "NULL"
        text = str(value).replace("'", "''")
        return "'" + (text.replace("\\", "\\\\") if is_mariadb else text) + "'"

    rows = (", ".join(map(quote_literal, row)) for row in case.parse_values())
    values = ", ".join(f"({index}, {row})" for index, row in enumerate(rows))
    for types in dict.fromkeys(tuple(case.infer_sql_types(name)) for name in REAL_TYPES):
        names = [name.replace("VARCHAR", "TEXT") for name in types]
        create = build_create_statement(case, names, "`" if is_mariadb else '"')
        loader = f"{engine} typed as {', '.join(dict.fromkeys(names))}"
        yield Load(case, loader, [create, f"INSERT INTO data VALUES {values}"])


def query_labels(connection: Any, case: Case, statements: list[str]) -> list[str | None]:  # noqa: ANN401
    for statement in statements:
        connection.execute(statement)
    query = f"SELECT {case.read_export('sql')} FROM data ORDER BY row_index"
    return [label for (label,) in connection.execute(query).fetchall()]


def run_script(
    command: list[str | Path], loads: list[Load], language: str, hex_template: str
) -> Iterator[Result]:
    """Runs all `loads` in one client, which continues after an error and separates fields by tabs.

    `hex_template` formats the expression that encodes a label in hexadecimal.
    """
    script = ""
    for index, (case, _, statements) in enumerate(loads):
        label = hex_template.format(case.read_export(language))
        query = f"SELECT {index}, COALESCE({label}, '') FROM data ORDER BY row_index + 0"
        # This statement fails, which delimits the load's errors in stderr.
        delimiter = "SELECT * FROM end_of_load"
        for statement in ["DROP TABLE IF EXISTS data", *statements, query, delimiter]:
            script += statement + ("\n" if statement.startswith(".") else ";\n")
    process = subprocess.run(command, input=script.encode(), capture_output=True, check=False)
    labels = defaultdict(list)
    for line in process.stdout.decode().splitlines():
        load_index, hex_digits = line.split("\t")
        labels[int(load_index)].append(decode_label(hex_digits))
    assert labels or not process.returncode, process.stderr.decode()
    errors = re.split(r"(?im)^.*error.*end_of_load.*$", process.stderr.decode())
    for index, (case, loader, _) in enumerate(loads):
        error = RuntimeError(*errors[index : index + 1])
        yield Result(case, loader, labels.get(index, error))


def run_in_sqlite(cases: list[Case]) -> Iterator[Result]:
    loads = []
    for case in filter_cases(cases, "sql"):
        loads.append(next(generate_typed_loads(case, "SQLite")))
        loads.append(Load(case, "SQLite .import", [f'.import --csv "{case.table}" data']))
        connection = sqlite3.connect(":memory:")
        pandas.read_csv(case.table).to_sql("data", connection, index=False)
        yield Result(case, "SQLite read_csv", capture_error(query_labels, connection, case, []))
        # `to_sql` widens float32 values, which only a comparison with a limit can detect.
        float32_types = case.get_float32_types()
        if float32_types and "for rounding" not in case.read_export("sql"):
            frame = pandas.DataFrame(case.parse_values(), columns=case.header)
            frame = frame.astype(float32_types)
            frame.to_sql("data", connection, index_label="row_index", if_exists="replace")
            labels = capture_error(query_labels, connection, case, [])
            yield Result(case, "SQLite float32 to_sql", labels)
    yield from run_script(["sqlite3", "-separator", "\t"], loads, "sql", "HEX({})")


def run_in_duckdb(cases: list[Case]) -> Iterator[Result]:
    connection = duckdb.connect(config={"threads": 1})
    for case in filter_cases(cases, "sql"):
        create = f"CREATE TEMPORARY TABLE data AS FROM '{case.table}'"
        loads = [*generate_typed_loads(case, "DuckDB"), Load(case, "DuckDB read_csv", [create])]
        for _, loader, statements in loads:
            connection.execute("DROP TABLE IF EXISTS data")
            yield Result(case, loader, capture_error(query_labels, connection, case, statements))
        if case.has_na_in_numeric_column:
            indices = [index for index, row in enumerate(case.rows) if "NA" not in row]
            rows = [["row_index", *case.header], *([str(i), *case.rows[i]] for i in indices)]
            path = write_rows(case.table.with_suffix(".complete.csv"), rows)
            create = f"CREATE OR REPLACE TEMPORARY TABLE data AS FROM '{path}'"
            labels = capture_error(query_labels, connection, case, [create])
            yield Result(case, "DuckDB read_csv without NA", labels, indices)


@contextmanager
def create_server_directory() -> Iterator[Path]:
    """Creates a temporary directory for a server's data and Unix socket."""
    with tempfile.TemporaryDirectory() as directory:
        if SERVER_USER:
            shutil.chown(directory, SERVER_USER)
        yield Path(directory)


def run_in_postgres(cases: list[Case]) -> Iterator[Result]:
    """PostgreSQL has no reader that infers types, so every table is typed."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
    loads = [
        load
        for case in filter_cases(cases, "sql")
        for load in generate_typed_loads(case, "PostgreSQL")
    ]
    with create_server_directory() as directory:

        def run_server_tool(program: str, *flags: str) -> None:
            run_command(programs / program, *flags, user=SERVER_USER, cwd=directory)

        run_server_tool("initdb", "--pgdata=data", "--username=test", "--no-sync")
        options = f"--options=-k {directory} -p 5432 -c listen_addresses= -c fsync=off"
        run_server_tool("pg_ctl", "start", "--pgdata=data", "--log=log", options)
        try:
            flags = [f"--host={directory}", "--port=5432", "--username=test", "--no-psqlrc"]
            flags += ["--dbname=dbname=postgres client_encoding=UTF8", "--quiet", "--tuples-only"]
            flags += ["--no-align", "--field-separator=\t"]
            hex_template = "ENCODE(CONVERT_TO({}, 'UTF8'), 'hex')"
            yield from run_script([programs / "psql", *flags], loads, "sql", hex_template)
        finally:
            run_server_tool("pg_ctl", "stop", "--pgdata=data", "--mode=immediate")


@contextmanager
def start_mariadb() -> Iterator[list[str | Path]]:
    """Starts a server that listens only on a Unix socket, and yields the command of its client."""
    with create_server_directory() as directory:
        flags = ["--no-defaults", f"--socket={directory / 'socket'}"]
        server_flags = [f"--datadir={directory}", f"--tmpdir={directory}", "--log-error=log"]
        server_flags += ["--skip-networking", "--skip-grant-tables", "--skip-innodb"]
        server_flags += ["--default-storage-engine=MyISAM", "--character-set-server=utf8mb4"]
        server = subprocess.Popen(
            ["/usr/sbin/mariadbd", *flags, *server_flags],
            user=SERVER_USER,
            cwd=directory,
            stderr=subprocess.DEVNULL,
        )
        try:
            deadline = time.monotonic() + STARTUP_TIMEOUT_SECONDS
            while not (directory / "socket").exists():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError((directory / "log.err").read_text())
                time.sleep(0.05)
            flags += ["--protocol=socket", "--default-character-set=utf8mb4"]
            run_command("mariadb", *flags, "--execute=CREATE DATABASE test")
            flags += ["--batch", "--binary-mode", "--force", "--local-infile"]
            yield ["mariadb", *flags, "--skip-column-names", "--skip-print-query-on-error", "test"]
        finally:
            server.kill()
            server.wait()


def run_in_mariadb(cases: list[Case]) -> Iterator[Result]:
    """`LOAD DATA` infers no types, so it fills text columns."""
    loads = []
    csv_format = (
        "CHARACTER SET utf8mb4 FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '\"' ESCAPED BY '' "
        "LINES TERMINATED BY '\\r\\n' IGNORE 1 LINES"
    )
    for case in filter_cases(cases, "mysql"):
        create = build_create_statement(case, ["TEXT"] * len(case.header), "`")
        load_data = f"LOAD DATA LOCAL INFILE '{case.table}' INTO TABLE data {csv_format}"
        loads.append(Load(case, "MariaDB LOAD DATA", [create, load_data]))
        loads += generate_typed_loads(case, "MariaDB")
    with start_mariadb() as client:
        yield from run_script(client, loads, "mysql", "HEX({})")
        text_loads = [load for load in loads if "LOAD DATA" in load.loader]
        for case, _, labels, _ in run_script(client, text_loads, "sql", "HEX({})"):
            assert isinstance(labels, Exception), f"MariaDB accepts the standard {case.name}"
