"""A run's results, for a person and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from lastro.bench.options import Options
from lastro.bench.results import Figures, Results
from lastro.bench.targets import Comparison, comparisons
from lastro_market.wording import aligned

_MOST_PROBLEMS_SHOWN = 10


def as_text(results: Results, options: Options) -> str:
    sections = _measured(results), _cpu(results), _memory(results), _compared(results, options), [*_verdict(results)]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def as_json(results: Results, options: Options) -> dict[str, object]:
    settings = asdict(options) | {
        "certificate": options.certificate and str(options.certificate),
        "seconds": options.round_seconds,
        "database": None if options.port else "postgresql" if options.database_url else "sqlite",
    }
    del settings["database_url"], settings["queues"]  # they may hold a password
    return {
        "passed": results.passed,
        "cut_short_by": results.cut_short_by or None,
        **results.machine,
        "settings": settings,
        "paths": {row.path: {role: _figures(one) for role, one in row.figures.items()} for row in results.rows},
        "comparisons": [
            {name: getattr(one, name) for name in ("path", "value", "unit", "target", "at_most", "met")}
            for one in _comparisons(results, options)
        ],
        "cross_checks": {label: asdict(audit) for label, audit in results.cross_checks.items()},
        "seconds_to_healthy": results.seconds_to_healthy,
    }


def _figures(one: Figures) -> dict[str, object]:
    names = "in_flight", "calls", "rate", "p50_ms", "p99_ms", "errors", "megabytes", "cpu_us_a_call"
    rounds = [asdict(made) | {"rate": made.rate} for made in one.rounds]
    return {name: getattr(one, name) for name in names} | {"rounds": rounds, "audit": asdict(one.audit)}


def _comparisons(results: Results, options: Options) -> list[Comparison]:
    return [one if options.is_standard else replace(one, target=None) for one in comparisons(results)]


def _measured(results: Results) -> list[str]:
    rows = [["path", "server", "in flight", "calls", "a second", "p50 ms", "p99 ms", "errors"]]
    for row in results.rows:
        for role, one in row.figures.items():
            counts = (f"{number:,.0f}" for number in (one.in_flight, one.calls, one.rate))
            rows.append([row.path, role, *counts, f"{one.p50_ms:.2f}", f"{one.p99_ms:.2f}", f"{one.errors.total():,}"])
    return _table(rows, numbers=6)


def _cpu(results: Results) -> list[str]:
    rows = [["path", "server", "CPU µs a call"]]
    for row in results.rows:
        for role, one in row.figures.items():
            busy = sorted(((cpu, name) for name, cpu in one.cpu_us_a_call.items() if cpu >= 1), reverse=True)
            rows.append([row.path, role, "  ".join(f"{name} {cpu:,.0f}" for cpu, name in busy)])
    return _table(rows)


def _memory(results: Results) -> list[str]:
    return _table([["process", "MB"], *([name, f"{size:.0f}"] for name, size in results.megabytes.items())], numbers=1)


def _compared(results: Results, options: Options) -> list[str]:
    rows = [["", "figure", "result", *(["target", ""] if options.is_standard else [])]]
    for one in _comparisons(results, options):
        cells = [one.title, one.figure, f"{one.written_as.format(one.value)} {one.unit}"]
        if one.target is not None:
            bound = f"{'at most' if one.at_most else 'at least'} {one.written_as.format(one.target)}"
            cells += [bound.removesuffix(".0"), "met" if one.met else "missed"]
        rows.append(cells + [""] * (len(rows[0]) - len(cells)))
    return _table(rows)


def _verdict(results: Results) -> Iterator[str]:
    for row in results.rows:
        for role, one in row.figures.items():
            yield from (f"{row.path}, {role}: {count:,} failed: {cause}" for cause, count in one.errors.most_common())
    audits = results.audits
    for label, audit in audits.items():
        yield from (f"{label}: {problem}" for problem in audit.problems[:_MOST_PROBLEMS_SHOWN])
    problems = sum(len(audit.problems) for audit in audits.values())
    outcome = f"FAILED, with {problems:,} problems" if problems else "passed"
    compared = sum(audit.compared for audit in audits.values())
    yield f"Errors: {results.errors:,}. The audit {outcome}: {compared:,} totals compared."
    if results.cut_short_by:
        yield f"The run was cut short: {results.cut_short_by}"


def _table(rows: Sequence[Sequence[str]], numbers: int = 0) -> list[str]:
    """With no row below the heading there is none."""
    return aligned(rows, numbers) if len(rows) > 1 else []
