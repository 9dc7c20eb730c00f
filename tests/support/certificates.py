"""RSFN certificates for tests. A key takes a while to make, so each is made once."""

import tempfile
from functools import cache
from pathlib import Path

from lastro_rsfn.security import issuing
from lastro_rsfn.security.certificates import Certificate


@cache
def pem(name, **validity):
    return issuing.issue(name[:8], **validity)


@cache
def certificate(name, **validity):
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(pem(name, **validity))
        return Certificate(Path(file.name))


def folder_with(folder, *names):
    """A folder for --rsfn-certs, where each name's file has its key."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        (folder / f"{name}.pem").write_bytes(pem(name))
    return folder
