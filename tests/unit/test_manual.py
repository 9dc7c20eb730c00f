"""The manual's links lead somewhere, and it shows the code as it is."""

import re
import sqlite3
from urllib.parse import unquote, urlsplit

import pytest
import typer

from lastro.cli import application
from lastro_market.failures import StartupError
from lastro_runtime.storage.database import OLDEST_SQLITE, open_database
from tests.support.system import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("examples/**/*.md"))]


def prose_of(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    """The names that GitHub gives to the headings."""
    anchors = set()
    for heading in re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE):
        name = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        anchors.add(next(one for one in (name, *(f"{name}-{n}" for n in range(1, 100))) if one not in anchors))
    return anchors


def leads_somewhere(page, link):
    parts = urlsplit(link)
    target = page.parent / unquote(parts.path) if parts.path else page
    return parts.scheme or (target.exists() and (not parts.fragment or unquote(parts.fragment) in anchors_of(target)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_relative_link_and_anchor_resolves(page):
    links = re.findall(r"\]\(([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose_of(page)))

    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_walk_through_quotes_the_files_that_it_names():
    page = (ROOT / "docs/adding-a-message.md").read_text("utf-8")
    source, quoted = None, 0
    for path, code in re.findall(r"`(\w+/[\w/.-]+\.\w+)`|```(?:python|proto)\n(.*?)```", page, re.DOTALL):
        if path:
            source = (ROOT / path).read_text("utf-8")
        else:
            assert [line for line in code.splitlines() if line.strip() not in source] == []
            quoted += 1
    assert quoted


def test_every_command_is_listed():
    table = (ROOT / "docs/running.md").read_text("utf-8").partition("| to | commands |")[2]
    listed, group = set(), ""
    for words in re.findall(r"`(.+?)`", table):
        listed.add(name := words if words.startswith("lastro ") else f"{group} {words}")
        group = name.rpartition(" ")[0]

    def names_in(command, name):
        below = getattr(command, "commands", {}).items()
        return {found for word, one in below for found in names_in(one, f"{name} {word}")} or {name}

    assert listed == names_in(typer.main.get_command(application()), "lastro")


def test_an_older_sqlite_than_the_manual_names_is_refused(tmp_path, monkeypatch):
    oldest = "{}.{} or later".format(*OLDEST_SQLITE)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))

    assert f"SQLite {oldest}" in (ROOT / "docs/running.md").read_text("utf-8")
    with pytest.raises(StartupError, match=f"Python has SQLite 3.31.1, and Lastro needs {oldest}"):
        open_database("rde", tmp_path, None)


def test_the_architectures_tree_has_every_folder_beside_those_that_it_shows():
    tree = re.search(r"```text\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.DOTALL)[1]
    shown, above = set(), [ROOT]
    for indent, name in re.findall(r"^( *)(\S+)/", tree, re.MULTILINE):
        above[len(indent) // 2 + 1 :] = [above[len(indent) // 2] / name]
        shown.add(above[-1])
    opened = {folder.parent for folder in shown} - {ROOT}  # the root also has what a run leaves there
    packages = {path.parent for folder in opened for path in folder.glob("*/__init__.py")}

    assert [folder for folder in shown if not folder.is_dir()] == []
    assert {folder for folder in packages if folder.name != "migrations"} <= shown


def test_the_architectures_diagrams_name_real_calls():
    calls = re.findall(r"\w->>(\w+): ([A-Z][a-z]+\w*)", (ROOT / "docs/architecture.md").read_text("utf-8"))

    def serves(service, call):
        return any(f"rpc {call}(" in file.read_text("utf-8") for file in ROOT.glob(f"protos/*/api/{service}/*/*"))

    assert calls and [call for call in calls if not serves(*call)] == []


def test_the_readme_links_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text("utf-8")))

    assert linked == {page.name for page in ROOT.glob("docs/*.md")}


def test_every_path_that_the_manual_names_exists():
    named = r"\b(?:libs|services|tests|examples|protos|deploy|scripts)/[\w/.-]*\w"
    paths = {path for page in PAGES for path in re.findall(named, page.read_text("utf-8"))}

    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
