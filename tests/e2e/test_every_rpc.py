"""Whatever a gRPC client sends to whichever RPC, it gets an answer or a refusal, and never INTERNAL."""

import importlib
from random import Random

import grpc
import pytest
from google.protobuf import descriptor_pool, message_factory
from google.protobuf.descriptor import FieldDescriptor
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from lastro.topology import DOMAIN_SERVICES
from tests.support.system import ROOT, System

# Values that suit a field of this name on the demo world, so that requests get past the first checks.
PLAUSIBLE = {
    "bank participant ispb acquirer settling_bank": ["11111111", "22222222"],
    "broker": ["33333333"],
    "currency": ["USD", "EUR"],
    "rde": ["TA100001"],
    "client scope": ["258-388-1", "258-388"],
    "account seller_account buyer_account": ["111100001", "222200001"],
    "maturity": ["2099-01-01"],
    "code security": ["100000"],
    "commodity": ["OZ1", "DOL"],
    "request_id business_day page_token": [""],
}
TEXTS = ["", "1", "0", "-1", "100.00", "2011-10-03", "2011-10", "9999-12-31", "NaN", "1e9", "9" * 40, "\0", "Łódź", "%"]
NUMBERS = [0, 1, 1, 2, -1, 2**31 - 1]
ATTEMPTS = 12
# These wait on purpose, or would hold up the other calls or move the day under them.
LEFT_OUT = (
    "SaveCopy",
    "AwaitWorld",
    "AdvanceDay",
    "FollowLog",
    "FollowOutbox",
    "Exchange",
    "GetPositionsAfter",
    "Audit",
)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    for module in (ROOT / "libs").glob("lastro/api/*/v1/*_pb2.py"):
        importlib.import_module(".".join(module.relative_to(ROOT / "libs").with_suffix("").parts))
    with System(tmp_path_factory.mktemp("rpcs"), date="2011-10-03") as system:
        assert system.cli("send", ROOT / "examples/fx", ROOT / "examples/selic/repo").returncode == 0
        yield system


def fill(message, random, depth=0):
    for field in message.DESCRIPTOR.fields:
        if random.random() < 0.15 or "log_offset" in field.name or depth > 4:
            continue
        holder = getattr(message, field.name)
        if field.message_type:
            fill(holder.add() if field.is_repeated else holder, random, depth + 1)
        elif field.is_repeated:
            holder.append(value_for(field, random))
        else:
            setattr(message, field.name, value_for(field, random))
    return message


def value_for(field, random):
    if field.type == FieldDescriptor.TYPE_STRING:
        plausible = next((values for names, values in PLAUSIBLE.items() if field.name in names.split()), None)
        return random.choice(plausible if plausible and random.random() < 0.85 else TEXTS)
    if field.type == FieldDescriptor.TYPE_BOOL:
        return random.random() < 0.5
    if field.type == FieldDescriptor.TYPE_BYTES:
        return random.randbytes(3)
    if field.enum_type:
        return random.choice([*(value.number for value in field.enum_type.values), 99])
    return random.choice([*NUMBERS, 2**63 - 1] if field.type == FieldDescriptor.TYPE_INT64 else NUMBERS)


@pytest.mark.parametrize("service", ["gateway", *DOMAIN_SERVICES])
def test_no_request_is_an_internal_error(demo, service):
    failures, random, called = {}, Random(service), 0
    with demo.channel(service) as channel:
        names = [name for name in ProtoReflectionDescriptorDatabase(channel).get_services() if "lastro" in name]
        for method in (one for name in names for one in descriptor_pool.Default().FindServiceByName(name).methods):
            request_type = message_factory.GetMessageClass(method.input_type)
            call = channel.stream_stream(f"/{method.containing_service.full_name}/{method.name}")
            for attempt in range(0 if method.name in LEFT_OUT else ATTEMPTS):
                request, called = fill(request_type(), random) if attempt else request_type(), called + 1
                try:
                    list(call(iter([request.SerializeToString()]), timeout=30))
                except grpc.RpcError as error:
                    if error.code().name in ("INTERNAL", "UNKNOWN", "UNAVAILABLE", "DEADLINE_EXCEEDED"):
                        failures[method.name] = " ".join(f"{error.code().name} {request}".split())

    assert called and not failures, "\n".join(f"{name}: {request}" for name, request in failures.items())
