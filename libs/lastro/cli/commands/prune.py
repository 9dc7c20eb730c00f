"""`lastro prune`."""

from datetime import date
from typing import Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, iso_date
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT
from lastro_market.wording import counted

_PRUNING_SECONDS = 6 * 3600

Before = Annotated[date, typer.Option(parser=iso_date, metavar="YYYY-MM-DD", help="The first business day to keep.")]


def register(app: typer.Typer) -> None:
    app.command()(prune)


def prune(before: Before, as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Delete the messages, query files and stored answers of earlier business days. The registers stay whole."""
    from lastro.api.runtime.v1 import prune_pb2, prune_pb2_grpc

    with connect("gateway", port) as channel:
        request = prune_pb2.PruneRequest(before=str(before))
        pruned = prune_pb2_grpc.PruneServiceStub(channel).Prune(request, timeout=_PRUNING_SECONDS)
    facts = {"received": pruned.received, "sent": pruned.sent, "files": pruned.files, "answers": pruned.answers}
    things = "received message", "sent message", "file", "stored answer"
    words = ", ".join(map(counted, facts.values(), things))
    print_result(facts, f"Pruned what came before {before}: {words}.", as_json=as_json)
