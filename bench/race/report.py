"""Prints a race's results as Markdown tables, and plots them.

report.py race.csv --plot race.svg
"""

import argparse
from collections import defaultdict
from pathlib import Path

import results
from results import OURS, SHIFT_SECONDS, Run, figure, markdown_table, mean_seconds
from verify import WRONG

BEST = "best peer"

Suite = dict[str, list[Run]]
"""Each solver's runs on one suite."""


def by_suite(runs: list[Run]) -> dict[str, Suite]:
    """Keeps the cases that shopfarm and a peer both ran, and adds the best peer on each."""
    on_case: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in runs:
        on_case[run.suite, run.case].append(run)
    suites: dict[str, Suite] = defaultdict(lambda: defaultdict(list))
    for (suite, case), entrants in on_case.items():
        if len({run.limit for run in entrants}) > 1:
            raise SystemExit(f"{suite} {case} was run with different time limits")
        peers = [run for run in entrants if run.solver != OURS]
        if 0 < len(peers) < len(entrants):
            suites[suite][BEST].append(min(peers, key=lambda run: run.cost))
            for run in entrants:
                suites[suite][run.solver].append(run)
    return suites


def solvers(suite: Suite) -> list[str]:
    return [OURS, BEST, *(name for name in suite if name not in (OURS, BEST))]


def score(runs: list[Run]) -> str:
    """Cases settled, as a range over the seeds, and the mean seconds."""
    if not runs:
        return "not run"
    seeds = {run.seed for run in runs}
    counts = [sum(run.is_settled for run in runs if run.seed == seed) for seed in seeds]
    settled = "-".join(map(str, sorted({min(counts), max(counts)})))
    return f"{settled}, {figure(mean_seconds(run.cost for run in runs))} s"


def summary(name: str, suite: Suite) -> str:
    rows = []
    families = list(dict.fromkeys(run.family for run in suite[BEST]))
    groups = [(family, [family]) for family in families if len(families) > 1]
    for title, members in [*groups, (f"**{name}**", families)]:
        runs = {it: [run for run in suite[it] if run.family in members] for it in solvers(suite)}
        ours, best = (mean_seconds(run.cost for run in runs[it]) for it in (OURS, BEST))
        rows.append([title, str(len(runs[BEST])), figure(best / ours), *map(score, runs.values())])
    return markdown_table(["family", "cases", "times as fast", *solvers(suite)], rows)


def losses(suites: dict[str, Suite]) -> str:
    def seconds(run: Run) -> str:
        return figure(run.seconds) if run.is_settled else "unsettled"

    rows = []
    for name, suite in suites.items():
        for best in suite[BEST]:
            ours = [run for run in suite[OURS] if run.case == best.case]
            is_slower = mean_seconds(run.cost for run in ours) > mean_seconds([best.cost])
            if best.is_settled and (is_slower or not all(run.is_settled for run in ours)):
                rows.append(
                    [name, best.case, ", ".join(map(seconds, ours)), best.solver, seconds(best)]
                )
    header = ["suite", "case", "our seconds, by seed", BEST, "its seconds"]
    return markdown_table(header, rows) if rows else "No peer was faster on any case."


def plot(suites: dict[str, Suite], path: Path) -> None:
    # Only the plot needs it.
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": OURS})
    names = dict.fromkeys(name for suite in suites.values() for name in solvers(suite))
    colours = {name: f"C{index}" for index, name in enumerate(names)} | {BEST: "black"}
    drawing = Figure(figsize=(max(7, 3.6 * len(suites)), 3.6), layout="constrained")
    panels, lines = drawing.subplots(1, len(suites), squeeze=False)[0], {}
    for axes, (title, suite) in zip(panels, suites.items(), strict=True):
        limit, count = max(run.limit for run in suite[BEST]), len(suite[BEST])
        for name in solvers(suite):
            times = sorted(run.seconds + SHIFT_SECONDS for run in suite[name] if run.is_settled)
            seeds = len({run.seed for run in suite[name]})
            settled = [index / seeds for index in [*range(len(times) + 1), len(times)]]
            moments = [SHIFT_SECONDS, *times, 1.1 * limit + SHIFT_SECONDS]
            width = 2.2 if name in (OURS, BEST) else 1
            (lines[name],) = axes.step(
                moments, settled, where="post", color=colours[name], lw=width
            )
        axes.set(title=f"{title}, of {count}", xscale="log", ylim=(0, 1.03 * count))
        axes.set(xlabel="seconds + 0.01", ylabel="cases settled", xlim=(SHIFT_SECONDS, 1.1 * limit))
        axes.locator_params(axis="y", integer=True)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    drawing.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=len(lines))
    drawing.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="a CSV file from race.py")
    parser.add_argument("--plot", type=Path, help="an SVG or PNG file to write")
    options = parser.parse_args()
    runs = results.read(options.results)
    suites = by_suite(runs)
    if not suites:
        raise SystemExit(f"{options.results} has no case that both {OURS} and a peer ran")
    wrong = [f"{it.solver} on {it.case}: {it.status}" for it in runs if it.status.startswith(WRONG)]
    tables = [summary(name, suite) for name, suite in suites.items()]
    print(*tables, losses(suites), *wrong or ["No solver gave a wrong answer."], sep="\n\n")
    if options.plot:
        plot(suites, options.plot)


if __name__ == "__main__":
    main()
