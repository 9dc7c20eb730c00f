"""What can be told from the deployment files without a Docker engine."""

import graphlib
import shlex
import tomllib
from pathlib import PurePosixPath
from urllib.parse import urlsplit

import pytest

from lastro.topology import DEFAULT_PORT, SERVICES, console_page_port, port_of
from lastro_runtime.rpc.web_server import ALLOWED_HOSTS, allowed_hosts
from lastro_runtime.settings import Settings
from tests.support.compose import COLLECTOR, containers, dockerfile_of
from tests.support.system import ROOT

CONTAINERS = containers()


def published(name):
    return [tuple(port.split(":")) for port in CONTAINERS[name].get("ports", ())]


def copied_by(name):
    lines = [
        line.split() for line in dockerfile_of(CONTAINERS[name]) if line.startswith("COPY") and "--from" not in line
    ]
    return {word for words in lines for word in words[1:-1] if not word.startswith("--")}


def within(path, folders):
    return any(PurePosixPath(path).is_relative_to(folder) for folder in folders)


def test_there_is_a_container_for_each_service():
    assert set(CONTAINERS) == {*SERVICES, "postgres", "otel-collector", "jaeger", "broker"}


def test_the_broker_is_optional_and_the_image_can_use_it():
    given = containers(LASTRO_QUEUES="amqp://lastro:lastro@broker", LASTRO_RSFN_CERTS="./certs")["gateway"]
    mounts = {mount["target"]: mount["source"] for mount in given["volumes"]}

    assert CONTAINERS["broker"]["profiles"] == ["queues"] and "broker" not in given["depends_on"]
    assert [CONTAINERS["gateway"]["environment"][name] for name in ("LASTRO_QUEUES", "LASTRO_RSFN_CERTS")] == ["", ""]
    assert mounts[given["environment"]["LASTRO_RSFN_CERTS"]] == "./certs"
    assert any("[amqp," in line for line in dockerfile_of(given))


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_container_is_checked_is_not_root_and_publishes_on_loopback_only(name):
    container = CONTAINERS[name]
    user = container.get("user") or [line for line in dockerfile_of(container) if line.startswith("USER ")][-1][5:]

    assert container["healthcheck"]["test"][0] == "CMD"
    assert user.split(":")[0] not in ("0", "root") and container["cap_drop"] == ["ALL"]
    assert all(host == "127.0.0.1" and outer == inner for host, outer, inner in published(name))


@pytest.mark.parametrize("service", SERVICES)
def test_a_service_has_the_ports_of_lastro_up_and_knows_every_peer(service):
    pages = {"gateway": {DEFAULT_PORT}, "console": {console_page_port(DEFAULT_PORT)}}
    peers = {f"{name}={name}:{port_of(name, DEFAULT_PORT)}" for name in SERVICES}

    assert {int(port) for *_, port in published(service)} == {port_of(service, DEFAULT_PORT), *pages.get(service, ())}
    assert set(CONTAINERS[service]["environment"]["LASTRO_PEERS"].split()) == peers
    assert CONTAINERS[service]["command"] == [service] == CONTAINERS[service]["healthcheck"]["test"][-1:]


def test_the_containers_can_start_in_order_and_one_alone_sets_up_the_volume():
    needs = {name: container.get("depends_on", {}) for name, container in CONTAINERS.items()}

    assert set(graphlib.TopologicalSorter(needs).static_order()) == set(CONTAINERS)
    assert all(needs[service]["postgres"]["condition"] == "service_healthy" for service in SERVICES)
    assert all(needs[service]["rde"]["condition"] == "service_healthy" for service in SERVICES if service != "rde")


def test_without_settings_the_services_start_on_the_demo_world_and_the_clock():
    assert shlex.split(CONTAINERS["rde"]["entrypoint"]) == ["lastro", "serve", "--host", "0.0.0.0", "--insecure"]


def test_the_services_log_in_as_the_user_that_postgres_creates():
    given = containers(LASTRO_DATABASE_PASSWORD="another")
    url, postgres = urlsplit(given["rde"]["environment"]["LASTRO_DATABASE_URL"]), given["postgres"]["environment"]

    assert (url.username, url.path[1:]) == (postgres["POSTGRES_USER"], postgres["POSTGRES_DB"])
    assert url.password == postgres["POSTGRES_PASSWORD"] == "another"


def test_a_container_checks_the_host_header_though_it_listens_on_every_address(monkeypatch):
    settings = Settings(host="0.0.0.0", insecure=True)
    monkeypatch.delenv(ALLOWED_HOSTS, raising=False)
    assert allowed_hosts(settings) is None

    monkeypatch.setenv(ALLOWED_HOSTS, CONTAINERS["gateway"]["environment"][ALLOWED_HOSTS])
    assert allowed_hosts(settings) == {"gateway", "console"}


def test_the_image_is_built_from_all_that_the_wheel_needs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = [project["project"]["readme"], *wheel["only-include"], *wheel.get("force-include", ())]

    assert [path for path in needed if not within(path, copied_by("gateway"))] == []


@pytest.mark.parametrize("name", ["gateway", "otel-collector"])
def test_what_an_image_copies_exists_and_is_not_ignored(name):
    kept = [line[1:] for line in (ROOT / ".dockerignore").read_text("utf-8").splitlines() if line.startswith("!")]

    assert copied_by(name) and all((ROOT / path).exists() and within(path, kept) for path in copied_by(name))


@pytest.mark.parametrize("kind", ["receivers", "processors", "exporters"])
def test_the_collectors_pipelines_use_exactly_what_it_defines(kind):
    assert {name for pipeline in COLLECTOR["service"]["pipelines"].values() for name in pipeline[kind]} == set(
        COLLECTOR[kind]
    )


def test_the_collector_feeds_the_console_and_answers_its_health_check():
    console = f"console:{port_of('console', DEFAULT_PORT)}"
    for pipeline in COLLECTOR["service"]["pipelines"].values():
        assert console in [COLLECTOR["exporters"][name]["endpoint"] for name in pipeline["exporters"]]

    checked = urlsplit(CONTAINERS["otel-collector"]["healthcheck"]["test"][-1]).netloc
    assert [COLLECTOR["extensions"][name]["endpoint"] for name in COLLECTOR["service"]["extensions"]] == [checked]
