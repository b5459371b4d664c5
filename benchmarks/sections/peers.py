"""redblue against other solvers, and its search against the paper's algorithms."""

import subprocess
import sys
from importlib.metadata import distributions

from .. import generators, markdown
from ..cases import Case
from ..problem import Problem
from ..runner import Runner
from ..settings import ROOT

CASE_NAMES = ("iris", "haberman", "penguins", "pima", "banknote", "phoneme", "magic", "skin")
PACKAGES = ("data-depth", "e01loss", "highspy", "pycontree", "scikit-learn")
PAPER_PROBLEMS = (
    ("halfspace", "total"),
    ("slice", "red"),
    ("slice", "blue"),
    ("slice", "total"),
    ("wedge", "total"),
    ("diwedge", "total"),
)


def run_section(runner: Runner) -> None:
    settings = runner.settings
    cases = [runner.cases[name] for name in CASE_NAMES if name in runner.cases] + runner.user_cases
    markdown.print_heading("Peers")
    cases = [case for case in cases if settings.includes(case.name) and _is_readable(case)]
    cases.sort(key=Case.count_rows)
    _install_peers()
    markdown.print_paragraph(
        f"Outliers in total / time, with {settings.peer_limit:g} s for each run. An unproved count "
        "has its lower bound in brackets. redblue's time is its whole process; a peer's is its fit "
        "alone. scikit-learn's models prove nothing, and a tree is not one of our shapes. A peer "
        "that times out on one case is skipped on the larger ones."
    )
    _compare_with_peers(runner, cases, use_exact_peers=False)
    small_cases = [case for case in cases if case.count_rows() <= settings.peer_rows]
    _compare_with_peers(
        runner,
        sorted([generators.generate_gaussians(50), *small_cases], key=Case.count_rows),
        use_exact_peers=True,
    )
    markdown.print_paragraph(
        "The paper's algorithms and the search, both under the lenient rule, with "
        f"{settings.slow_limit:g} s a run."
    )
    _compare_with_paper(runner)


def _is_readable(case: Case) -> bool:
    """Returns whether the peers can parse `case`, and prints the reason if not."""
    try:
        case.count_rows()
    except (ValueError, IndexError) as error:
        cause = "a row has too few columns" if isinstance(error, IndexError) else error
        markdown.print_paragraph(f"{case.file.name} is skipped: {cause}.")
        return False
    return True


def _install_peers() -> None:
    """Ignores installation errors: that peer's cells show a failure, and the others still run."""
    options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--requirement"]
    requirements = ROOT / "benchmarks" / "requirements-peers.txt"
    command = [sys.executable, "-m", "pip", "install", *options, str(requirements)]
    subprocess.run(command, stdout=sys.stderr, check=False)
    versions = {p.name.replace("_", "-").lower(): p.version for p in distributions()}
    markdown.print_paragraph(
        ", ".join(f"{p} {versions.get(p, 'not installed')}" for p in PACKAGES) + "."
    )


def _compare_with_peers(runner: Runner, cases: list[Case], use_exact_peers: bool) -> None:
    """`cases` must be in order of increasing row count."""
    # Imported lazily, so that the peers' libraries do not count in other sections' peak memory.
    from ..solvers import peer_runner

    time_limit = runner.settings.peer_limit
    peers = peer_runner.EXACT_PEERS if use_exact_peers else peer_runner.FAST_PEERS
    timeout_row_counts: dict[peer_runner.Peer, int] = {}

    def measure_cell(peer: peer_runner.Peer, case: Case, row_count: int) -> str:
        if row_count > timeout_row_counts.get(peer, row_count):
            return "skipped"
        result = peer_runner.run_peer(peer, case, time_limit)
        markdown.log_progress(f"{case.name}, {peer.name}: {result.text}")
        if result.timed_out:
            timeout_row_counts[peer] = row_count
        return result.text

    def build_row(case: Case) -> list[object]:
        redblue_runs = [
            runner.measure(Problem(case, shape), time_limit) for shape in ("halfspace", "wedge")
        ]
        row_count = case.count_rows()
        return [
            case.name,
            row_count,
            *redblue_runs,
            *(measure_cell(peer, case, row_count) for peer in peers),
        ]

    header = ["Case", "Rows", "redblue halfspace", "redblue wedge", *(peer.name for peer in peers)]
    markdown.print_table(header, map(build_row, cases))


def list_paper_configurations(runner: Runner) -> list[tuple[Case, str]]:
    cases = (generators.generate_gaussians(30), runner.cases["iris"])
    return [(case, algorithm) for case in cases for algorithm in ("paper", "search")]


def build_lenient_problem(case: Case, shape: str, objective: str, algorithm: str) -> Problem:
    return Problem(case, shape, objective, ("--boundary=lenient", f"--algorithm={algorithm}"))


def _compare_with_paper(runner: Runner) -> None:
    def measure_cell(case: Case, shape: str, objective: str, algorithm: str) -> str:
        run = runner.measure(
            build_lenient_problem(case, shape, objective, algorithm), runner.settings.slow_limit
        )
        return str(run) if run.is_proved or run.failure else f"timed out at {run.format_cost()}"

    columns = list_paper_configurations(runner)
    markdown.print_table(
        ["Problem", *(f"{case.name}, `{algorithm}`" for case, algorithm in columns)],
        (
            [
                f"{shape}, `{objective}`",
                *(measure_cell(case, shape, objective, algorithm) for case, algorithm in columns),
            ]
            for shape, objective in PAPER_PROBLEMS
        ),
    )
