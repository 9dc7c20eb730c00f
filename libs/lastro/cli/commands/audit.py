"""`lastro audit`."""

import typer

from lastro.cli.common import AsJson, Port, connect
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT
from lastro_market.wording import counted

_MOST_SHOWN = 50


def register(app: typer.Typer) -> None:
    app.command()(audit)


def audit(as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Check the services against each other, while no request is in progress. Exits with 1 if they disagree."""
    from lastro.api.runtime.v1 import audit_pb2, audit_pb2_grpc
    from lastro.client.cross_check import AUDIT_SECONDS, AUDITED, CrossCheck

    check = CrossCheck()
    for service in AUDITED:
        with connect(service, port) as channel:
            audits = audit_pb2_grpc.AuditServiceStub(channel)
            for response in audits.Audit(audit_pb2.AuditRequest(), timeout=AUDIT_SECONDS):
                check.add(service, response)
    problems, records, tallies = check.problems(), check.records, check.tallies

    verdict = counted(len(problems), "problem") if problems else "The services agree"
    summary = f"{verdict}: {sum(records.values()):,} records read, {len(tallies):,} totals compared."
    facts = {"problems": problems, "records": records, "tallies": len(tallies)}
    print_result(facts, "\n".join([*problems[:_MOST_SHOWN], summary]), as_json=as_json)
    raise typer.Exit(1 if problems else 0)
