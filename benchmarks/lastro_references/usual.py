"""The usual way: a service's own servicers, rules and tables, with one ORM session and commit for each request."""

import importlib
import sys
from typing import NoReturn, cast

from lastro_references.lifeline import end_with_standard_input
from lastro_references.orm import OrmStore
from lastro_runtime.service import Runtime, run
from lastro_runtime.storage import Store


def serve(name: str) -> NoReturn:
    service = importlib.import_module(f"lastro_{name}.__main__")

    async def build(runtime: Runtime) -> None:
        store = OrmStore(runtime.store, runtime.settings.data / f"{name}.sqlite")
        runtime.resources.push_async_callback(store.engine.dispose)
        runtime.store = cast(Store, store)
        await service.build(runtime)

    run(name, build, getattr(service, "seed", None))


if __name__ == "__main__":
    end_with_standard_input()
    serve(sys.argv[1])
