"""The release binaries to measure: the working tree's and the baseline's."""

import subprocess
from pathlib import Path

from .settings import ROOT, WORK_DIRECTORY, Settings


def get_current_binary(settings: Settings) -> Path:
    return settings.binary.resolve() if settings.binary else _build_release(ROOT)


def get_baseline_binary(settings: Settings) -> Path | None:
    """Returns None if neither `--baseline` nor `--baseline-revision` is given."""
    if settings.baseline:
        return settings.baseline.resolve()
    if not (revision := settings.baseline_revision):
        return None
    command = ["git", "rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}"]
    commit = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    if not commit:
        raise SystemExit(f"--baseline-revision: this repository has no commit {revision}")
    source_directory = WORK_DIRECTORY / "baselines" / commit
    if not source_directory.exists():
        _export_commit(commit, source_directory)
    return _build_release(source_directory)


def _export_commit(commit: str, source_directory: Path) -> None:
    temporary_directory = source_directory.with_suffix(".part")
    temporary_directory.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-xf", "-"], cwd=temporary_directory, input=archive, check=True)
    temporary_directory.rename(source_directory)


def _build_release(source_directory: Path) -> Path:
    target_directory = source_directory / "target"
    command = ["cargo", "build", "--release", "--locked", "-p", "redblue", "--target-dir"]
    subprocess.run([*command, target_directory], cwd=source_directory, check=True)
    return target_directory / "release" / "redblue"
