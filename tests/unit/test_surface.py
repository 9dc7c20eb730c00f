"""The check that `make lint` makes of the released surface, and the names that modules had in a release."""

import importlib

import pytest

from lastro._moved import MOVED
from scripts.surface import command_breaks, python_breaks

RELEASED = "class Client:\n    def send(self, document, timeout=1): ...\n"


@pytest.mark.parametrize(
    ("now", "complaint"),
    [
        ("class Client:\n    def send(self, document, timeout=1, *, sealed=False): ...\n", None),
        ("class Client:\n    def send(self, document): ...\n", "Parameter was removed"),
        ("class Client: ...\n", "Public object was removed"),
    ],
)
def test_a_python_name_may_gain_but_not_lose(tmp_path, now, complaint):
    for folder, text in (("old/before", RELEASED), ("new/after", now)):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "__init__.py").write_text(text)

    found = list(python_breaks(tmp_path / "old", tmp_path / "new", {"before": "after"}))

    assert [complaint in words for words in found] == ([True] if complaint else [])


def test_a_command_may_gain_only_what_is_optional():
    old = {"lastro send": {"--port": False, "--json": False}, "lastro day": {}}
    new = {"lastro send": {"--port": True, "--seal": False}, "lastro clock": {"--to": True}}

    assert list(command_breaks(old, new)) == [
        "`lastro send` has lost --json",
        "`lastro send` now requires --port",
        "`lastro day` is gone",
    ]


@pytest.mark.parametrize("name", MOVED)
def test_a_moved_module_is_the_same_one_under_its_released_name(name):
    assert importlib.import_module(name) is importlib.import_module(MOVED[name])
