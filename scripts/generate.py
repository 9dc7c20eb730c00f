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
ERRORS_HEAD = "| rule | sent as | meaning |\n| --- | --- | --- |\n"
MESSAGE_PAGE = ROOT / "docs/messages.md"
TABLE_HEAD = "| code | message |\n| --- | --- |\n"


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
    introduction = ERROR_PAGE.read_text("utf-8").partition(ERRORS_HEAD)[0]
    sent_as = errors.official()
    rows = (f"| {rule.code} | {sent_as.get(rule, '')} | {rule.meaning} |\n" for rule in errors.table().values())
    return introduction + ERRORS_HEAD + "".join(rows)


def message_page() -> str:
    def table(names: dict[str, str]) -> str:
        return TABLE_HEAD + "".join(f"| {code} | {name} |\n" for code, name in names.items())

    introduction = MESSAGE_PAGE.read_text("utf-8").partition(TABLE_HEAD)[0]
    requests = table({code: one.name for code, one in served.REQUESTS.items()})
    return f"{introduction}{requests}\n## Notices\n\n{table(served.NOTICES)}"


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
