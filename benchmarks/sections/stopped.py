"""Every problem on every real case under one time limit, with the bounds of unproved runs."""

from .. import markdown
from ..problem import Problem
from ..runner import Runner
from ..settings import OBJECTIVES, SHAPES


def run_section(runner: Runner) -> None:
    time_limit = runner.settings.stop_limit
    markdown.print_heading(f"Every problem, stopped at {time_limit:g} s")
    markdown.print_paragraph("Outliers / time. An unproved count has its lower bound in brackets.")
    for objective in OBJECTIVES:
        markdown.print_table(
            [f"`{objective}`", *SHAPES],
            (
                [
                    name,
                    *(
                        runner.measure(Problem(case, shape, objective), time_limit)
                        for shape in SHAPES
                    ),
                ]
                for name, case in runner.cases.items()
            ),
        )

    rows = []
    problem_count = proved_count = met_count = 0
    for problem, known in runner.get_known_problems().items():
        run = runner.measure(problem, time_limit)
        bound_ratio = float(run.lower_bound / run.cost) if run.cost else float(run.is_proved)
        is_met = not run.failure and run.cost <= known.count and bound_ratio >= 0.8
        problem_count += 1
        proved_count += run.is_proved
        met_count += is_met
        if not (run.is_proved and known.is_proved):
            rows.append(
                [
                    problem,
                    known.count,
                    run.format_cost(),
                    f"{bound_ratio:.0%}",
                    markdown.format_verdict(is_met),
                ]
            )
    markdown.print_paragraph(
        f"Of {problem_count} problems, {proved_count} are proved, and {met_count} meet the target: "
        "no worse than the best known count, and a lower bound of at least 80% of the count. "
        "These are unproved in `known.csv` or in this run."
    )
    markdown.print_table(["Problem", "Known before", "Outliers", "Bound / count", "Target"], rows)
