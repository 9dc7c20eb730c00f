"""`lastro status`."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

import typer

from lastro.cli.common import REMOTE, AsJson, Port, connect, fail
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT, SERVICES, address_of, console_page_port, join_address
from lastro_market.wording import aligned

if TYPE_CHECKING:
    from lastro.api.runtime.v1.status_pb2 import ServiceStatus
    from lastro.client.status import Status


def register(app: typer.Typer) -> None:
    app.command()(status)


def status(as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Show how each service is doing. Exits with 1 unless the system is healthy."""
    from lastro.client.status import status_of

    with ExitStack() as stack:
        channels = {service: stack.enter_context(connect(service, port)) for service in SERVICES}
        found = status_of(channels.__getitem__, lambda service: address_of(service, port, REMOTE.host))
    if not any(one.up for one in found.services):
        _require_fitting_certificate(port)
    scheme = "https" if REMOTE.certificate else "http"
    console = f"{scheme}://{join_address(REMOTE.host, console_page_port(port))}"
    print_result(_as_dict(found, console), "\n".join(_lines(found, console)), as_json=as_json)
    raise typer.Exit(1 if found.troubles else 0)


def _require_fitting_certificate(port: int) -> None:
    """A system that will not talk to this caller is not down, and is not to be shown so."""
    from lastro.calling.web import is_healthy, speaks_tls
    from lastro.tls import Certificate

    secured, where = speaks_tls(REMOTE.host, port), join_address(REMOTE.host, port)
    if secured and not REMOTE.certificate:
        fail(f"the system at {where} runs with --certs; give the operator's certificate: lastro --cert FILE status")
    if secured and not is_healthy(REMOTE.host, port, Certificate.checked(REMOTE.certificate)):
        fail(f"the system at {where} does not take {REMOTE.certificate}: it needs one of its own CA, for this host")
    if secured is False and REMOTE.certificate:
        fail(f"the system at {where} runs without --certs; leave out --cert and LASTRO_CERT")


def _as_dict(found: "Status", console: str) -> dict[str, object]:
    from lastro_market.on_demand import as_dict

    services = [
        {
            "name": one.name,
            "address": one.address,
            "up": one.up,
            "troubles": list(one.troubles),
            "business_day": one.business_day or None,
            "world_version": one.world_version if one.business_day else None,
            "log_head": one.log_head if one.HasField("log_head") else None,
            "followers": [{"source": f.source, "lag": f.lag if f.HasField("lag") else None} for f in one.followers],
        }
        for one in found.services
    ]
    return {
        "healthy": not found.troubles,
        "troubles": found.troubles,
        "business_day": found.business_day,
        "time": found.clock.time if found.clock else None,
        "services": services,
        "open_messages": found.open_messages,
        "faults_allowed": found.faults.allowed if found.faults else None,
        "faults": [as_dict(one) for one in found.faults.faults] if found.faults else None,
        "queues": {"broker": found.queues.broker, "connected": found.queues.connected} if found.queues else None,
        "console": console,
    }


def _lines(found: "Status", console: str) -> Iterator[str]:
    from lastro_market.on_demand import line_of

    yield f"Lastro is not healthy: {'; '.join(found.troubles)}." if found.troubles else "Lastro is healthy."
    if not any(one.up for one in found.services):
        yield "Start it with `lastro up`, or give its --port."
    yield ""
    yield from aligned([("service", "address", "health", "day", "log"), *map(_row, found.services)])
    yield ""
    yield f"Business day   {found.business_day or 'unknown'}"
    if found.clock:
        systems = ", ".join(f"{one.system} {'open' if one.open else 'closed'}" for one in found.clock.hours)
        yield f"Time of day    {found.clock.time} ({systems})"
    yield f"Open messages  {'unknown' if found.open_messages is None else found.open_messages}"
    if found.faults is None:
        yield "Faults         unknown"
    else:
        yield f"Faults         {len(found.faults.faults) or ('none' if found.faults.allowed else 'not allowed')}"
        yield from (f"  {line_of(one)}" for one in found.faults.faults)
    if found.queues:
        yield f"Queues         {found.queues.broker}, {'connected' if found.queues.connected else 'NOT CONNECTED'}"
    yield f"Console        {console}"


def _row(one: "ServiceStatus") -> tuple[str, ...]:
    log = [f"head {one.log_head}"] if one.HasField("log_head") else []
    log += (f"{f.lag if f.HasField('lag') else '?'} behind {f.source}" for f in one.followers)
    health = "DOWN" if not one.up else "TROUBLE" if one.troubles else "up"
    return one.name, one.address, health, one.business_day, ", ".join(log)
