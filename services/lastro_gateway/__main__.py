from functools import partial

from lastro.api.faults.v1.faults_pb2_grpc import add_FaultServiceServicer_to_server
from lastro.api.gateway.v1.gateway_pb2_grpc import add_GatewayServiceServicer_to_server
from lastro.api.runtime.v1.status_pb2_grpc import add_StatusServiceServicer_to_server
from lastro.api.runtime.v1.world_pb2_grpc import add_WorldServiceServicer_to_server
from lastro_gateway import audit, markets, traffic, web
from lastro_gateway.admission import Admission
from lastro_gateway.api import GatewayServicer
from lastro_gateway.continuation import Continuations
from lastro_gateway.desk import Desk
from lastro_gateway.drop_folders import DropFolders
from lastro_gateway.faults.api import FaultServicer
from lastro_gateway.faults.late import LateReplies
from lastro_gateway.files import Files
from lastro_gateway.inbox import Inbox
from lastro_gateway.loading import LOADING
from lastro_gateway.outboxes import Outboxes
from lastro_gateway.system_day import SystemDay
from lastro_gateway.system_status import SystemStatus
from lastro_gateway.system_world import SystemWorld
from lastro_runtime import access, web_server
from lastro_runtime.service import Runtime, run


async def build(runtime: Runtime) -> None:
    late = LateReplies(runtime.store)
    routes = [late.recovering(route) for route in markets.routes(runtime)]
    admission = Admission(runtime.world, routes)
    inbox = Inbox(runtime.world, admission.roles)
    continuations = Continuations(admission, inbox)
    desk = Desk(runtime.store, admission, inbox, continuations)
    outboxes = Outboxes(runtime.store, admission.roles)
    day = SystemDay(runtime, desk)
    runtime.day.move, runtime.day.guard, runtime.day.advance_guard = day.move, access.anyone, access.operator_only
    runtime.day.on_close.append(continuations.expire_all)
    runtime.repeat(lambda: runtime.store.write(continuations.expire_overdue), pause=2.0)
    DropFolders(runtime, desk, outboxes, late).start()
    runtime.repeat(desk.sweep, pause=0.5)
    runtime.repeat(day.keep_up, pause=1.0)
    # Each message has a span of its own, whichever way it came.
    runtime.server.add(
        add_GatewayServiceServicer_to_server,
        GatewayServicer(desk, outboxes, late),
        traced=False,
        guard=access.participants_only,
    )
    faults = FaultServicer(runtime, {route.layout.code for route in routes}, admission.roles)
    runtime.server.add(add_FaultServiceServicer_to_server, faults, traced=False, guard=access.operator_or_services)
    if runtime.settings.allow_faults:
        runtime.repeat(late.send_when_due, pause=1.0)
    else:
        await faults.clear()
    world = SystemWorld(runtime, desk)
    runtime.repeat(world.keep_up, pause=1.0)
    runtime.server.add(add_WorldServiceServicer_to_server, world, traced=False, guard=access.anyone)
    status = SystemStatus(runtime)
    runtime.server.add(add_StatusServiceServicer_to_server, status, traced=False, guard=access.operator_or_services)
    traffic.serve(runtime)
    application = web.Routes(desk, outboxes, Files(runtime.store), day, late).application()
    await runtime.resources.enter_async_context(web_server.serving(application, runtime.settings))
    runtime.checks.append(
        partial(audit.check, changing={one.layout.code for one in routes if one.binding and one.binding.changes})
    )


if __name__ == "__main__":
    run("gateway", build, loading=LOADING)
