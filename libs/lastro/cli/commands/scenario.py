"""`lastro scenario`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from lastro.cli.common import AsJson, Port, fail
from lastro.cli.files import STANDARD_STREAM, write_text
from lastro.cli.printing import print_json, print_table
from lastro.topology import DEFAULT_PORT


def register(app: typer.Typer) -> None:
    scenario = typer.Typer(help="Play stories of messages, and check what comes back.", no_args_is_help=True)
    scenario.command()(run)
    scenario.command("list")(list_shipped)
    scenario.command()(show)
    app.add_typer(scenario, name="scenario")


def run(
    context: typer.Context,
    places: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE|FOLDER|NAME]...", help="Without any, all the scenarios that `lastro scenario list` shows."
        ),
    ] = None,
    running: Annotated[
        bool, typer.Option("--running", help="Play on the running system, and move its day if a scenario says so.")
    ] = False,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a JUnit XML report here; - is standard output.")
    ] = None,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Play scenarios, each on a new system of its own. Exits with 1 unless all pass."""
    from lastro.cli.playing import client_of_running, failing_in_words, own_system, played
    from lastro.scenarios import finding, reports

    source = context.get_parameter_source("port")
    if source and source.name == "COMMANDLINE" and not running:
        fail("--port names a running system; add --running to play on it")
    if as_json and junit == STANDARD_STREAM:
        fail("--json and --junit - both want standard output; give --junit a file")
    aloud, results = not as_json and junit != STANDARD_STREAM, []
    with failing_in_words():
        for scenario in finding.scenarios_in(places or [finding.STORIES]):
            with client_of_running(port) if running else own_system(scenario.world, scenario.first_day) as client:
                results.append(played(scenario, client, aloud=aloud))
    if as_json:
        print_json(reports.as_json(results))
    if aloud:
        typer.echo(reports.summary(results))
    if junit:
        _write(junit, reports.as_junit(results))
    raise typer.Exit(0 if all(result.passed for result in results) else 1)


def list_shipped(as_json: AsJson = False) -> None:
    """List the scenarios that come with Lastro."""
    from lastro.scenarios import finding

    scenarios = finding.scenarios_in([finding.STORIES])
    if as_json:
        print_json([{"name": one.name, "title": one.title, "steps": len(one.steps)} for one in scenarios])
    else:
        print_table(("Name", "Story"), ((one.name, one.title) for one in scenarios))


def show(name: Annotated[str, typer.Argument(help="One of the names that `lastro scenario list` shows.")]) -> None:
    """Print a scenario that comes with Lastro, to read or to start your own from."""
    from lastro.cli.playing import failing_in_words
    from lastro.scenarios import finding

    with failing_in_words():
        typer.echo(finding.story(name).read_bytes(), nl=False)


def _write(file: Path, report: str) -> None:
    if file == STANDARD_STREAM:
        typer.echo(report)
        return
    with suppress(OSError):  # the write then fails, and says why
        file.parent.mkdir(parents=True, exist_ok=True)
    write_text(file, report + "\n")
