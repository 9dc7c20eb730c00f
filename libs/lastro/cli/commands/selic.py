"""`lastro selic`."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.topology import DEFAULT_PORT
from lastro_market.selic import LAST_NUMBER

if TYPE_CHECKING:
    import grpc

    from lastro.selic.screen import Screen

_SECONDS = 30


def register(app: typer.Typer) -> None:
    selic = typer.Typer(help="Use Selic as its screens do.", no_args_is_help=True)
    selic.command()(enter)
    selic.command()(show)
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
    """Enter one command by the screen's field names, and print its state, NOPRET, STR, price and amount."""
    from lastro.selic.screen import Screen, ScreenError

    try:
        screen = Screen(fields)
        with connect("selic", port) as channel, _refusals(screen.name_of):
            _show(channel, *_transmit(channel, screen, participant), as_json)
    except ScreenError as error:
        fail(str(error))


def show(
    number: Annotated[int, typer.Argument(metavar="NOP", min=1, max=LAST_NUMBER, help="The operation's number.")],
    participant: Annotated[str, typer.Option("--as", metavar="ISPB", help="One of its parties.")],
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Print where one of today's operations stands now, with its NOPRET and STR once it has settled."""
    with connect("selic", port) as channel, _refusals(lambda field: "--as" if field == "participant" else "NOP"):
        _show(channel, participant, number, as_json)


@contextmanager
def _refusals(name_of: Callable[[str], str]) -> Iterator[None]:
    import grpc

    from lastro.calling.failures import faults_in

    try:
        yield
    except grpc.RpcError as error:
        if faults := faults_in(error):
            fail("\n".join(f"{one.code} {name_of(one.tag)}: {one.description}" for one in faults))
        raise


def _show(channel: "grpc.Channel", participant: str, number: int, as_json: bool) -> None:
    from lastro.api.selic.v1 import operations_pb2, operations_pb2_grpc
    from lastro.selic.screen import answer_of, state_of

    query = operations_pb2.GetOperationRequest(participant=participant, number=number)
    operation = operations_pb2_grpc.OperationServiceStub(channel).GetOperation(query, timeout=_SECONDS).operation
    answer = answer_of(operation)
    if as_json:
        typer.echo(json.dumps(answer))
        return
    answer["SIT"] += f" ({state_of(operation.state).name.lower().replace('_', ' ')})"
    typer.echo("\n".join(f"{name:<6} {value}".rstrip() for name, value in answer.items()))


def _transmit(channel: "grpc.Channel", screen: "Screen", participant: str) -> tuple[str, int]:
    """Returns who commanded, and the number of the operation."""
    from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
    from lastro.api.selic.v1 import custody_pb2, custody_pb2_grpc, operations_pb2, operations_pb2_grpc

    today = day_pb2_grpc.DayServiceStub(channel).GetDay(day_pb2.GetDayRequest(), timeout=_SECONDS).date
    screen.check_dating(today)
    if not participant:
        query = custody_pb2.GetAccountRequest(account=screen.commanding_account(otherwise="--as"))
        participant = custody_pb2_grpc.CustodyServiceStub(channel).GetAccount(query, timeout=_SECONDS).account.owner
    selic, request = operations_pb2_grpc.OperationServiceStub(channel), screen.message(participant, today)
    if isinstance(request, operations_pb2.CancelOperationRequest):
        return participant, selic.CancelOperation(request, timeout=_SECONDS).receipt.number
    return participant, selic.EnterCommand(request, timeout=_SECONDS).receipt.number
