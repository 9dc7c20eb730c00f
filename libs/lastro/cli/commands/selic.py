"""`lastro selic`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    import grpc

    from lastro.api.selic.v1.operations_pb2 import Receipt
    from lastro.selic.screen import Screen

_SECONDS = 30


def register(app: typer.Typer) -> None:
    selic = typer.Typer(help="Use Selic as its screens do.", no_args_is_help=True)
    selic.command()(enter)
    app.add_typer(selic, name="selic")


def enter(
    fields: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME=VALUE...",
            help="OPE, TIT, CED, CES, LIQCED, LIQCES, D/C, DTR, DTO, NOP, VENC, FACE/QT, PU, PURET, NOPORIG, NOPASS,"
            " PREFSTR, VLF/IDA, VLF/RET. Dates are DDMMAAAA; prices have 8 implied decimals and amounts 2.",
        ),
    ],
    participant: Annotated[
        str, typer.Option("--as", metavar="ISPB", help="Who commands. Without it, the owner of the side's account.")
    ] = "",
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Enter one command by the screen's field names, and print its state, NOPRET and STR."""
    import grpc

    from lastro.calling.failures import faults_in
    from lastro.selic.screen import Screen, ScreenError, state_of

    try:
        screen = Screen(fields)
        with connect("selic", port) as channel:
            try:
                receipt = _transmit(channel, screen, participant)
            except grpc.RpcError as error:
                if faults := faults_in(error):
                    fail("\n".join(f"{one.code} {screen.name_of(one.tag)}: {one.description}" for one in faults))
                raise
    except ScreenError as error:
        fail(str(error))
    state = state_of(receipt.state)
    answer = {
        "NOP": f"{receipt.number:06}",
        "SIT": state.value,
        "NOPRET": str(receipt.return_number or ""),
        "STR": receipt.str_number,
    }
    if as_json:
        typer.echo(json.dumps(answer))
        return
    answer["SIT"] += f" ({state.name.lower().replace('_', ' ')})"
    typer.echo("\n".join(f"{name:<7}{value}".rstrip() for name, value in answer.items()))


def _transmit(channel: "grpc.Channel", screen: "Screen", participant: str) -> "Receipt":
    from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
    from lastro.api.selic.v1 import custody_pb2, custody_pb2_grpc, operations_pb2, operations_pb2_grpc

    today = day_pb2_grpc.DayServiceStub(channel).GetDay(day_pb2.GetDayRequest(), timeout=_SECONDS).date
    screen.check_dating(today)
    if not participant:
        query = custody_pb2.GetAccountRequest(account=screen.commanding_account(otherwise="--as"))
        participant = custody_pb2_grpc.CustodyServiceStub(channel).GetAccount(query, timeout=_SECONDS).account.owner
    selic, request = operations_pb2_grpc.OperationServiceStub(channel), screen.message(participant, today)
    if isinstance(request, operations_pb2.CancelOperationRequest):
        return selic.CancelOperation(request, timeout=_SECONDS).receipt
    return selic.EnterCommand(request, timeout=_SECONDS).receipt
