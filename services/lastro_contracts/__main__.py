from lastro.api.contracts.v1.contracts_pb2_grpc import add_ContractServiceServicer_to_server
from lastro_contracts.api import ContractServicer
from lastro_runtime.service import Runtime, run


async def build(runtime: Runtime) -> None:
    runtime.server.add(add_ContractServiceServicer_to_server, ContractServicer(runtime))
    runtime.publish_log()


if __name__ == "__main__":
    run("contracts", build)
