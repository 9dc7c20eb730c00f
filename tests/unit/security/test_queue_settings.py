"""What --queues and --queue-name take, and what they say of a mistake."""

import importlib.util

import pytest

from lastro_gateway.channels.queues.names import Names
from lastro_market.failures import StartupError
from lastro_runtime.amqp.broker import Broker


def test_a_url_gives_the_user_and_password_and_shows_neither():
    broker = Broker.at("amqps://b%40nk:s3cr%2Ft@[::1]")

    assert (broker.user, broker.password, str(broker)) == ("b@nk", "s3cr/t", "amqps://[::1]:5671")
    assert "s3cr" not in repr(broker)


@pytest.mark.parametrize("url", ["localhost", "http://u:s3cr@h:1", "amqp://u:s3cr/t@h", "amqp://u:s3cr@h:x", "amqp://"])
def test_a_wrong_url_is_refused_without_being_quoted(url):
    with pytest.raises(StartupError, match="must be like amqp://") as raised:
        Broker.at(url)

    assert "s3cr" not in str(raised.value)


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)

    with pytest.raises(StartupError, match=r"pip install '\.\[amqp\]'"):
        Broker.at("amqp://127.0.0.1")


def test_errors_go_with_replies_unless_they_are_named():
    names = Names(["replies=/queues/R.{ispb}", "requests=A.{ispb}", "requests=B.{ispb}"])

    found = [names.of(kind, "1") for kind in ("requests", "errors", "notices")]

    assert found == [["A.1", "B.1"], ["/queues/R.1"], ["QL.REQ.00038166.1.01"]]


@pytest.mark.parametrize(
    "given",
    [["reply=R.{ispb}"], ["replies=R"], ["errors=A{ispb}", "errors=B{ispb}"], ["requests={ispb}", "notices={ispb}"]],
)
def test_names_that_cannot_work_are_refused(given):
    with pytest.raises(StartupError, match="--queue-name"):
        Names(given)
