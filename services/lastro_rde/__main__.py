from lastro.api.rde.v1.rde_pb2_grpc import add_RdeServiceServicer_to_server
from lastro_rde import audit
from lastro_rde.api import RdeServicer
from lastro_rde.loading import LOADING
from lastro_rde.parities import Parities
from lastro_rde.store import seed
from lastro_runtime.service import Runtime, run


async def build(runtime: Runtime) -> None:
    runtime.server.add(add_RdeServiceServicer_to_server, RdeServicer(runtime.store, Parities(runtime.peer("position"))))
    runtime.checks.append(audit.check)


if __name__ == "__main__":
    run("rde", build, seed, LOADING)
