"""Writes the files that are derived from others: the protobuf code and the tables of errors and messages in docs/.

With --check it writes nothing, and fails if a committed file is stale.
"""

import sys
import tempfile
from importlib import resources
from pathlib import Path

from grpc_tools import protoc

from lastro_market import errors
from lastro_rsfn import served

ROOT = Path(__file__).resolve().parents[1]
API = ROOT / "libs/lastro/api"
ERROR_PAGE = ROOT / "docs/errors.md"
TABLE_HEAD = "| rule | sent as | meaning | source |\n| --- | --- | --- | --- |\n"
MESSAGE_PAGE = ROOT / "docs/messages.md"
REQUESTS_HEAD = "| code | message | sent by | replies |\n| --- | --- | --- | --- |\n"
NOTICES_HEAD = "| code | notice |\n| --- | --- |\n"
IN_SELIC = "selic, clearing_house, treasury, central_bank"


def protobuf_code() -> dict[Path, str]:
    protos = sorted((ROOT / "protos").rglob("*.proto"))
    with_services = [proto for proto in protos if "\nservice " in proto.read_text("utf-8")]
    plugins = Path(sys.executable).parent
    common = ["protoc", f"-I{ROOT / 'protos'}", f"-I{resources.files('grpc_tools') / '_proto'}"]
    common += [f"--plugin={plugins / name}" for name in ("protoc-gen-mypy", "protoc-gen-mypy_grpc")]
    with tempfile.TemporaryDirectory() as out:
        messages = [f"--python_out={out}", f"--mypy_out=quiet:{out}", *map(str, protos)]
        services = [f"--grpc_python_out={out}", f"--mypy_grpc_out=quiet:{out}", *map(str, with_services)]
        if protoc.main(common + messages) or protoc.main(common + services):
            sys.exit("protoc failed")
        made = Path(out, "lastro/api")
        files = {API / path.relative_to(made): path.read_text("utf-8") for path in made.rglob("*.py*")}
    packages = {parent for path in files for parent in path.parents if parent.is_relative_to(API)}
    return files | {package / "__init__.py": "" for package in packages}


def error_page() -> str:
    introduction = ERROR_PAGE.read_text("utf-8").partition(TABLE_HEAD)[0]
    sent_as, rules = errors.official(), errors.table().values()
    rows = (f"| {rule.code} | {sent_as.get(rule, '')} | {rule.meaning} | {rule.source} |\n" for rule in rules)
    return introduction + TABLE_HEAD + "".join(rows)


def message_page() -> str:
    introduction = MESSAGE_PAGE.read_text("utf-8").partition(REQUESTS_HEAD)[0]
    requests = (
        f"| {code} | {one.name} | {one.sent_by} | {', '.join(one.replies).replace(code, '')} |\n"
        for code, one in served.REQUESTS.items()
    )
    notices = (f"| {code} | {name} |\n" for code, name in served.NOTICES.items())
    tables = "".join([REQUESTS_HEAD, *requests, "\n## Notices\n\n", NOTICES_HEAD, *notices])
    return introduction + tables.replace(IN_SELIC, "in Selic")


def main() -> None:
    wanted = protobuf_code() | {ERROR_PAGE: error_page(), MESSAGE_PAGE: message_page()}
    stale = [path for path, text in wanted.items() if not path.exists() or path.read_text("utf-8") != text]
    stale += [path for path in API.rglob("*") if path.suffix in (".py", ".pyi") and path not in wanted]
    if stale and "--check" in sys.argv:
        sys.exit("Stale, run `make generate`:\n" + "\n".join(f"  {path.relative_to(ROOT)}" for path in stale))
    for path in stale:
        if path in wanted:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(wanted[path], "utf-8")
        else:
            path.unlink()


if __name__ == "__main__":
    main()
