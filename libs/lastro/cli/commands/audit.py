"""`lastro audit`."""

import json
from collections import defaultdict
from decimal import Decimal

import typer

from lastro.cli.common import AsJson, Port, connect
from lastro.topology import DEFAULT_PORT, DOMAIN_SERVICES

_MOST_SHOWN = 50


def register(app: typer.Typer) -> None:
    app.command()(audit)


def audit(as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Check the services against each other, while no request is in progress. Exits with 1 if they disagree."""
    from lastro.api.runtime.v1 import audit_pb2, audit_pb2_grpc

    problems: list[str] = []
    records: dict[str, int] = defaultdict(int)
    tallies: dict[tuple[str, str], dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for service in ("gateway", *DOMAIN_SERVICES):
        with connect(service, port) as channel:
            for response in audit_pb2_grpc.AuditServiceStub(channel).Audit(audit_pb2.AuditRequest()):
                records[service] += response.records
                problems += (f"{service}: {problem}" for problem in response.problems)
                for tally in response.tallies:
                    tallies[tally.subject, tally.key][service] += Decimal(tally.amount)
    for (subject, key), stated in tallies.items():
        if sum(stated.values()):
            sides = ", ".join(f"{service} has {abs(amount)}" for service, amount in stated.items())
            problems.append(f"{subject} {key}: {sides}{', and no other service has any' if len(stated) == 1 else ''}")

    if as_json:
        typer.echo(json.dumps({"problems": problems, "records": records, "tallies": len(tallies)}, indent=2))
    else:
        verdict = f"{len(problems)} problems" if problems else "The services agree"
        summary = f"{verdict}: {sum(records.values()):,} records read, {len(tallies):,} totals compared."
        typer.echo("\n".join([*problems[:_MOST_SHOWN], summary]))
    raise typer.Exit(1 if problems else 0)
