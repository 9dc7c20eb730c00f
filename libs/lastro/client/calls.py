"""Calls an RPC by its name, with plain values."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import grpc
from google.protobuf import json_format, message_factory
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import Message

import lastro.api
from lastro.calling.errors import BadInput, suggestion
from lastro.calling.values import Value, text_of
from lastro.client.messages import Fields
from lastro.topology import SERVICES


def find(name: str) -> tuple[str, MethodDescriptor]:
    """The process and the method that "RdeService/GetRegistration" or "rde.AuditService/Audit" names."""
    process, _, short_name = name.rpartition(".")
    if not (method := _methods().get(short_name)):
        raise BadInput(f"there is no RPC {short_name}{suggestion(short_name, _methods())}")
    if method.server_streaming:
        raise BadInput(f"{short_name} returns a stream; call it through its stub")
    return process_of(method.full_name, process), method


def process_of(api_name: str, given: str | None) -> str:
    """Which process to ask for something in lastro.api. Those in lastro.api.runtime go to the gateway unless told."""
    package = api_name.removeprefix("lastro.api.").partition(".")[0]
    return known_service(given or (package if package in SERVICES else "gateway"))


def known_service(name: str) -> str:
    if name not in SERVICES:
        raise BadInput(f"there is no service {name}; choose from {', '.join(SERVICES)}")
    return name


def request_of(method: MethodDescriptor, fields: Mapping[str, Value]) -> Message:
    try:
        return json_format.ParseDict(_plain(fields), message_factory.GetMessageClass(method.input_type)())
    except json_format.ParseError as error:
        raise BadInput(" ".join(str(error).split())) from None


def call(channel: grpc.Channel, method: MethodDescriptor, request: Message, timeout: float) -> Fields:
    # On the wire, a stream of one request is a unary call.
    rpc: grpc.UnaryUnaryMultiCallable[Message, Message] = channel.unary_unary(
        f"/{method.containing_service.full_name}/{method.name}",
        type(request).SerializeToString,
        message_factory.GetMessageClass(method.output_type).FromString,
    )
    response = json_format.MessageToDict(
        rpc(request, timeout=timeout), always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )
    return Fields(_filled(Element(method.output_type.name), response))


@cache
def _methods() -> dict[str, MethodDescriptor]:
    names = (module.name for module in pkgutil.walk_packages(lastro.api.__path__, "lastro.api."))
    files = (importlib.import_module(name).DESCRIPTOR for name in names if name.endswith("_pb2"))
    services = (service for file in files for service in file.services_by_name.values())
    return {f"{service.name}/{method.name}": method for service in services for method in service.methods}


def _plain(value: Value) -> Any:
    """Numbers go as text, which protobuf's JSON takes for its integers and Lastro for its amounts."""
    if isinstance(value, Mapping):
        return {name: _plain(one) for name, one in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(one) for one in value]
    return value if value is None or isinstance(value, bool) else text_of(value)


def _filled(element: Element, value: object) -> Element:
    if not isinstance(value, dict):
        element.text = str(value)
        return element
    for name, content in value.items():
        for one in content if isinstance(content, list) else [content]:
            _filled(SubElement(element, name), one)
    return element
