from functools import partial

from lastro.api.faults.v1.faults_pb2_grpc import add_FaultServiceServicer_to_server
from lastro.api.gateway.v1.gateway_pb2_grpc import add_GatewayServiceServicer_to_server
from lastro.api.gateway.v1.snapshots_pb2_grpc import add_SnapshotServiceServicer_to_server
from lastro.api.gateway.v1.traffic_pb2_grpc import add_TrafficServiceServicer_to_server
from lastro.api.runtime.v1.prune_pb2_grpc import add_PruneServiceServicer_to_server
from lastro.api.runtime.v1.status_pb2_grpc import add_StatusServiceServicer_to_server
from lastro.api.runtime.v1.world_pb2_grpc import add_WorldServiceServicer_to_server
from lastro_gateway import markets
from lastro_gateway.channels import http, queues
from lastro_gateway.channels.automatic import Automatic
from lastro_gateway.channels.drop_folders import DropFolders
from lastro_gateway.channels.http.clock import ClockRoutes
from lastro_gateway.channels.http.days import DayRoutes
from lastro_gateway.channels.http.faults import FaultRoutes
from lastro_gateway.channels.http.messages import MessageRoutes
from lastro_gateway.channels.http.snapshots import SnapshotRoutes
from lastro_gateway.channels.http.worlds import WorldRoutes
from lastro_gateway.channels.rpc import GatewayServicer
from lastro_gateway.control.clock import SystemClock
from lastro_gateway.control.day import SystemDay
from lastro_gateway.control.faults.api import FaultServicer
from lastro_gateway.control.health import Health
from lastro_gateway.control.loading import LOADING
from lastro_gateway.control.prune import SystemPrune
from lastro_gateway.control.snapshots.api import SnapshotServicer
from lastro_gateway.control.snapshots.system import SystemSnapshots
from lastro_gateway.control.status import SystemStatus
from lastro_gateway.control.traffic import TrafficServicer
from lastro_gateway.control.world import SystemWorld
from lastro_gateway.desk import audit
from lastro_gateway.desk.desk import Desk
from lastro_gateway.desk.faults.late import LateReplies
from lastro_gateway.desk.inbox import Inbox
from lastro_gateway.desk.intake.admission import Admission
from lastro_gateway.desk.intake.continuation import Continuations
from lastro_gateway.desk.intake.reception import Reception
from lastro_gateway.desk.outgoing.error_codes import ErrorCodes
from lastro_gateway.desk.outgoing.files import Files
from lastro_gateway.desk.outgoing.outboxes import Outboxes
from lastro_gateway.desk.schedules import note_first_day
from lastro_gateway.desk.security.certificates import Certificates
from lastro_gateway.desk.security.sealer import Sealer
from lastro_runtime.duties.time_of_day import TimeOfDay
from lastro_runtime.rpc import access
from lastro_runtime.service import Runtime, run
from lastro_world.tables.hours import schedules_of

_SWEEPS_FOR_A_REPLICA = 10  # five seconds, which is several times as long as a full stream keeps a message open


async def build(runtime: Runtime) -> None:
    store, late = runtime.store, LateReplies(runtime.store)
    folder = runtime.settings.rsfn_certs
    certificates = Certificates(folder, runtime.world) if folder else None
    routes = [late.recovering(route) for route in markets.routes(runtime, certificates)]
    admission = Admission(runtime.world, routes)
    desk, outboxes = _desk(runtime, admission, certificates), Outboxes(store, admission.roles)
    sealer = Sealer(store, certificates)
    status = SystemStatus(runtime)
    day, world, health = _lead_the_system(runtime, desk, status)
    faults = FaultServicer(runtime, {route.layout.code for route in routes}, admission.roles)
    await _serve_faults(runtime, faults, late)
    changing = {route.layout.code for route in routes if route.binding and route.binding.changes}
    runtime.checks.append(partial(audit.check, changing=changing))

    add = partial(runtime.server.add, traced=False)  # each message has a span of its own, whichever way it came
    servicer = GatewayServicer(desk, outboxes, late, sealer, runtime.generation)
    add(add_GatewayServiceServicer_to_server, servicer, guard=access.participants_only)
    add(add_TrafficServiceServicer_to_server, TrafficServicer(store), guard=access.operator_or_services)
    snapshots = SystemSnapshots(runtime, desk)
    add(add_SnapshotServiceServicer_to_server, SnapshotServicer(snapshots), guard=access.operator_only)
    await snapshots.start()
    DropFolders(runtime, desk, outboxes, late, sealer).start()
    status.queues = queues.start(runtime, desk, sealer)
    clock = await _lead_the_clock(runtime, desk, Automatic(runtime, desk))
    application = http.application(
        runtime.settings,
        MessageRoutes(desk, outboxes, Files(store), late, sealer, runtime.generation),
        DayRoutes(day, health),
        ClockRoutes(clock),
        WorldRoutes(world),
        FaultRoutes(faults),
        SnapshotRoutes(snapshots),
    )
    await runtime.ports.serve_http(application)


def _desk(runtime: Runtime, admission: Admission, certificates: Certificates | None) -> Desk:
    """The desk, with the background work that ends what it leaves open."""
    inbox = Inbox(ErrorCodes(runtime.world, own=runtime.settings.codes == "own"), admission.roles)
    continuations = Continuations(admission, inbox)
    patience = _SWEEPS_FOR_A_REPLICA if runtime.settings.database_url else 1
    desk = Desk(runtime.store, Reception(admission, certificates), inbox, continuations, runtime.generation, patience)
    runtime.day.on_close.append(continuations.expire_all)
    runtime.repeat(lambda: runtime.store.write(continuations.expire_overdue), pause=2.0)
    runtime.repeat(desk.sweep, pause=0.5)
    return desk


def _lead_the_system(runtime: Runtime, desk: Desk, status: SystemStatus) -> tuple[SystemDay, SystemWorld, Health]:
    """The gateway's day, world and status stand for every service's."""
    day, world = SystemDay(runtime, desk), SystemWorld(runtime, desk)
    runtime.day.move, runtime.day.guard, runtime.day.advance_guard = day.move, access.anyone, access.operator_only
    runtime.repeat(day.keep_up, pause=1.0)
    runtime.repeat(world.keep_up, pause=1.0)
    add = partial(runtime.server.add, traced=False)
    add(add_WorldServiceServicer_to_server, world, guard=access.anyone)
    add(add_PruneServiceServicer_to_server, SystemPrune(runtime), guard=access.operator_only)
    add(add_StatusServiceServicer_to_server, status, guard=access.operator_or_services)
    return day, world, Health(runtime, status, day)


async def _lead_the_clock(runtime: Runtime, desk: Desk, automatic: Automatic) -> TimeOfDay:
    own = await runtime.keep_time(schedules_of(runtime.world).values(), guard=access.anyone)
    clock = SystemClock(runtime, desk, own, at_opening=automatic.catch_up)
    runtime.day.move, own.move = automatic.around(clock.move_day), automatic.around(clock.move)
    own.set_guard = access.operator_only
    runtime.repeat(clock.keep_up, pause=1.0)
    return own


async def _serve_faults(runtime: Runtime, faults: FaultServicer, late: LateReplies) -> None:
    runtime.server.add(add_FaultServiceServicer_to_server, faults, traced=False, guard=access.operator_or_services)
    if runtime.settings.allow_faults:
        runtime.repeat(late.send_when_due, pause=1.0)
    else:
        await faults.clear()


if __name__ == "__main__":
    run("gateway", build, note_first_day, loading=LOADING)
