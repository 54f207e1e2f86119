"""The paper's tables as Markdown: a summary of each beside our runs, and all levels."""
from experiments import MARKS, Experiment, Method, Results, Row, levels_before_enriched_solves, rows_with_effectivity
from runs import first_to_stay_below, markdown_table


def dofs_at(experiment: Experiment, rows: list[Row], mark: float) -> str:
    """From which the error stays below the mark. A star shows that enriched solves have shaped that mesh."""
    first = first_to_stay_below([row.error for row in rows], mark)
    if first is None:
        return "not reached"
    is_helped = experiment.method in (Method.PAPER, Method.DIFFERENTIATED) and \
        first > levels_before_enriched_solves(rows)
    return f"{rows[first].dofs:,}{'*' if is_helped else ''}"


def summary_row(experiment: Experiment, rows: list[Row]) -> list[str]:
    last, ratios = rows[-1], [abs(row.estimate / row.error) for row in rows_with_effectivity(experiment, rows)]
    return [experiment.method.value, *(dofs_at(experiment, rows, mark) for mark in MARKS.get(experiment.table, ())),
            str(len(rows)), f"{last.dofs:,}", f"{abs(last.error):.1e}",
            "" if last.error_bar is None else f"{last.error_bar:.1e}",
            f"{min(ratios):.2g} to {max(ratios):.2g}" if ratios else "",
            f"{sum(0.5 <= ratio <= 2 for ratio in ratios)} of {len(ratios)}", f"{last.seconds:.1f}"]


def by_table(results: Results) -> list[list[Experiment]]:
    """In the paper's order, and then the experiments that it does not have."""
    tables = dict.fromkeys([*MARKS, *(experiment.table for experiment in results)])
    groups = [[each for method in Method if (each := Experiment(table, method)) in results] for table in tables]
    return [group for group in groups if any(each.method != Method.PUBLISHED for each in group)]


def summaries(results: Results) -> str:
    parts = []
    for group in by_table(results):
        header = [group[0].title, *(f"DoFs at {mark:g}" for mark in MARKS.get(group[0].table, ())),
                  "Levels", "Last DoFs", "Error", "Bar", "Effectivity", "0.5 to 2", "Seconds"]
        parts.append(markdown_table(header, [summary_row(each, results[each]) for each in group]))
    return "\n\n".join(parts) + "\n"


def all_levels(results: Results) -> str:
    parts = []
    for experiment in (each for group in by_table(results) for each in group):
        rows = [[str(number), f"{row.dofs:,}", f"{abs(row.error):.2e}", f"{abs(row.estimate):.2e}",
                 f"{abs(row.estimate / row.error):.2f}" if row.error else "",
                 "" if row.error_bar is None else f"{row.error_bar:.2e}", f"{row.seconds:.1f}"]
                for number, row in enumerate(results[experiment])]
        parts += [f"## {experiment.title}: {experiment.method.value}",
                  markdown_table(["Level", "DoFs", "Error", "Estimate", "Effectivity", "Error bar", "Seconds"], rows)]
    return "\n\n".join(parts) + "\n"
