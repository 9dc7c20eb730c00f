"""A set of the central bank's schemas, as it publishes them: in a ZIP file or a folder."""

import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from lxml import etree
from lxml.etree import _Element as Element

_NAME = re.compile(r"(?:^|[/\\])([A-Z]{3}[0-9]{4}E?)\.XSD$", re.IGNORECASE)
_LARGEST = 2**24  # bytes. The official ones have less than a megabyte
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)


class BadSchemas(ValueError):
    """The set, or a file in it, cannot be read."""


class SchemaSet:
    """Finds each schema by its file's name, such as CAM0021.XSD or CAM0021E.xsd, at any depth."""

    def __init__(self, path: Path) -> None:
        self._readers: dict[str, Callable[[], bytes]] = {}
        try:
            if path.is_dir() or _NAME.search(path.name):
                files = sorted(path.rglob("*")) if path.is_dir() else [path]
                readers: dict[str, Callable[[], bytes]] = {file.as_posix(): file.read_bytes for file in files}
            else:
                readers = {name: partial(_member, path, name) for name in _members(path)}
        except zipfile.BadZipFile:
            raise BadSchemas(f"{path} is neither a folder nor a ZIP file") from None
        except OSError as error:
            raise BadSchemas(f"cannot read {path}: {error.strerror}") from None
        for name, reader in readers.items():
            if found := _NAME.search(name):
                if (code := found[1].upper()) in self._readers:
                    raise BadSchemas(f"{path} has more than one schema of {code}; give one catalogue at a time")
                self._readers[code] = reader
        if not self._readers:
            raise BadSchemas(f"{path} has no schema named for its message, such as CAM0021.XSD")

    @property
    def codes(self) -> set[str]:
        return set(self._readers)

    def root(self, code: str) -> Element:
        try:
            return etree.fromstring(self._readers[code](), _PARSER)
        except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError) as error:
            raise BadSchemas(f"cannot read the schema of {code}: {error}") from None


def _members(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        return archive.namelist()


def _member(path: Path, name: str) -> bytes:
    with zipfile.ZipFile(path) as archive, archive.open(name) as file:
        return file.read(_LARGEST)
