"""Imports BM&F's sheets."""

import warnings

import grpc

from lastro.api.guarantees.v1.common_pb2 import Source
from lastro.bmf import importing
from lastro.bmf.batch import Progress
from lastro.bmf.mistakes import BadFile
from lastro.bmf.sheets import SHEETS, Sheet, read_sheet
from lastro.calling.errors import BadInput, Refused


def sheet_for(kind: str) -> Sheet:
    if kind not in SHEETS:
        raise BadInput(f"there is no kind of import {kind}; choose from {', '.join(SHEETS)}")
    return SHEETS[kind]


def import_sheet(channel: grpc.Channel, kind: str, content: bytes) -> int:
    """Rows that were imported before are taken again: with no file name, the service does not look."""
    try:
        batch = read_sheet(sheet_for(kind), content)
        for words in batch.warnings:
            warnings.warn(words, stacklevel=3)
        receipt = importing.send(channel, batch, Source(kind=kind), Progress())
        for words in importing.remarks(batch, receipt):
            warnings.warn(words, stacklevel=3)
        return receipt.rows
    except BadFile as bad:
        raise Refused(f"nothing was imported: {'; '.join(map(str, bad.faults))}") from None
