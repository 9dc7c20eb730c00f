"""The button that answers for the other side of a waiting operation or deal."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from lastro.answers import confirming
from lastro.answers.answer import Answer, Subject
from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro.calling import errors
from lastro.calling.failures import calling
from lastro_console.page import Redirect, Visit
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal

T = TypeVar("T")

_SECONDS = 30


async def awaited(visit: Visit, subject: Subject) -> Answer | None:
    """What the button would send."""
    return next(iter(await _as_a_client(visit, lambda channel_to: confirming.waiting(channel_to, subject))), None)


async def confirm(visit: Visit) -> Redirect:
    """The form names the answer that it showed, so that a second click does not give the next one."""

    def send(channel_to: confirming.ChannelTo) -> str:
        subject = confirming.subject_of(visit.given["tag"], visit.given["number"])
        if [one.name for one in confirming.waiting(channel_to, subject)[:1]] != [visit.given["answer"]]:
            raise errors.BadInput(f"{confirming.in_words(subject)} no longer waits for that answer")
        gateway = gateway_pb2_grpc.GatewayServiceStub(channel_to("gateway"))
        for document in confirming.documents(channel_to, subject):
            with calling("gateway"):
                reply = gateway.Submit(gateway_pb2.SubmitRequest(xml=document), timeout=_SECONDS).reply
            if reply.outcome != gateway_pb2.OUTCOME_ACCEPTED:
                break
        return f"/?nuop={reply.nuop}" if reply.code == "GEN0004" else f"/messages/{reply.nuop}"

    return Redirect(await _as_a_client(visit, send))


async def _as_a_client(visit: Visit, work: Callable[[confirming.ChannelTo], T]) -> T:
    def blocking() -> T:
        with visit.backend.blocking_channels() as channel_to:
            return work(channel_to)

    try:
        return await asyncio.to_thread(blocking)
    except errors.Unavailable as error:
        raise Unavailable(str(error)) from None
    except (errors.BadInput, errors.Refused) as error:
        raise Refusal(Fault.BAD_CONTENT, hint=str(error)) from None
