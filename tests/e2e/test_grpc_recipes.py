"""The recipes in docs/grpc.md, pasted in order into one shell, give the answers that the page shows."""

import re
import subprocess

import pytest

from lastro.topology import DEFAULT_PORT, SERVICES, port_of
from tests.support.system import BIN, ROOT, System, eventually

PAGE = (ROOT / "docs/grpc.md").read_text("utf-8")
RECIPES = re.findall(r"```sh\n(.*?)```(?:\n\n```text\n(.*?)```)?", PAGE, re.DOTALL)


@pytest.fixture(scope="module")
def paste(tmp_path_factory):
    """Runs commands against what `make run` starts, keeping the variables and functions that earlier ones set."""
    folder = tmp_path_factory.mktemp("recipes")
    with System(folder, options=["--allow-reset"]) as system:

        def run(commands):
            moved = re.sub(r"localhost:740(\d)", lambda port: f"127.0.0.1:{system.port + int(port[1])}", commands)
            variables = "for N in $(compgen -v | grep '^[a-z]*$'); do declare -p $N; done"
            script = f". ./shell\n{moved}\n{{ declare -f; {variables}; }} > shell"
            env = {"PATH": f"{BIN}:{system.env['PATH']}", "LASTRO_PORT": str(system.port)}
            options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "timeout": 120}
            return subprocess.run(["bash", "--norc", "-c", script], cwd=folder, env=env, **options).stdout

        (folder / "shell").touch()
        yield run


def shows(output, answer):
    """Whether the output has the answer's parts in order, whatever its spacing."""
    parts = ("".join(part.split()) for part in answer.split("…"))
    return re.search(".*".join(map(re.escape, parts)), "".join(output.split()))


def check(paste, commands, answer):
    outputs = []

    def answered():
        outputs.append(paste(commands))
        return shows(outputs[-1], answer)

    # Only what waits on the clock gets more tries: a stream that is cut short, or spans on their way.
    patience = 60 if re.search("-max-time|GetTrace", commands) else 0
    eventually(answered, patience, lambda: f"\n{commands}\n{outputs[-1]}")
    assert set(re.findall(r"Code: (\w+)", outputs[-1])) <= {"DeadlineExceeded", *answer.split()}, outputs[-1]
    assert answer or not outputs[-1]


@pytest.mark.parametrize(
    ("before", "told"),
    [("", ""), pytest.param("lastro reset && lastro demo", "See it all in the console", marks=pytest.mark.slow)],
)
def test_each_recipe_gives_its_answer(paste, before, told):
    assert told in paste(before)
    assert len(RECIPES) == PAGE.count("```sh")
    for commands, answer in RECIPES:
        check(paste, commands, answer)


def test_the_readmes_example_registers_a_contract(paste):
    (commands,) = re.findall(r"```sh\n(grpcurl .*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    check(paste, commands, 'lastro.api.contracts.v1.ContractService … "contract": "…", "sequence": 1')


@pytest.mark.parametrize("service", SERVICES)
def test_each_service_has_a_recipe(service):
    port = port_of(service, DEFAULT_PORT)

    assert any(f"localhost:{port} lastro.api.{service}." in commands for commands, _ in RECIPES)
