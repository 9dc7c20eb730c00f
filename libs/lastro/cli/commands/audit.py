"""`lastro audit`."""

import json

import typer

from lastro.cli.common import AsJson, Port, connect
from lastro.topology import DEFAULT_PORT

_MOST_SHOWN = 50


def register(app: typer.Typer) -> None:
    app.command()(audit)


def audit(as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Check the services against each other, while no request is in progress. Exits with 1 if they disagree."""
    from lastro.api.runtime.v1 import audit_pb2, audit_pb2_grpc
    from lastro.auditing import AUDITED, CrossCheck

    check = CrossCheck()
    for service in AUDITED:
        with connect(service, port) as channel:
            for response in audit_pb2_grpc.AuditServiceStub(channel).Audit(audit_pb2.AuditRequest()):
                check.add(service, response)
    problems, records, tallies = check.problems(), check.records, check.tallies

    if as_json:
        typer.echo(json.dumps({"problems": problems, "records": records, "tallies": len(tallies)}, indent=2))
    else:
        verdict = f"{len(problems)} problems" if problems else "The services agree"
        summary = f"{verdict}: {sum(records.values()):,} records read, {len(tallies):,} totals compared."
        typer.echo("\n".join([*problems[:_MOST_SHOWN], summary]))
    raise typer.Exit(1 if problems else 0)
