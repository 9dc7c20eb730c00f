"""The second channel: a folder for each participant, standing in for the central bank's PSTA (Câmbio manual I.1)."""

import asyncio
import contextlib
import logging
import os
import time
from collections import deque
from collections.abc import AsyncIterator, Iterator, Sequence
from functools import partial
from pathlib import Path

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.channels.stream import replies_to
from lastro_gateway.desk.desk import Desk
from lastro_gateway.desk.faults.late import LateReplies
from lastro_gateway.desk.faults.replies import is_held
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.desk.outgoing.folders import delivering, folder_of
from lastro_gateway.desk.outgoing.outboxes import Outboxes, cursor_of
from lastro_gateway.desk.security.sealer import Sealer
from lastro_gateway.store import FOLDER, Arrival, Sent
from lastro_market.failures import Unavailable
from lastro_market.participants import Role
from lastro_market.refusal import Refusal
from lastro_rsfn import catalogue, encoding, parsing
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction
from lastro_world.tables.network import Participant

log = logging.getLogger(__name__)

POLL_SECONDS = 0.5
PATIENCE_SECONDS = 60  # how long a file that is not whole XML may stand still before it is answered as such
_SEALED_PATIENCE_SECONDS = 3
_NETWORK_ENCODING = "utf-16be"


class DropFolders:
    """A file goes from in/ to taking/ by a rename, and on to taken/ only once its replies are in out/.

    After a crash, what is in taking/ is submitted again, and as a resend has no second effect.
    """

    def __init__(self, runtime: Runtime, desk: Desk, outboxes: Outboxes, late: LateReplies, sealer: Sealer) -> None:
        self._runtime, self._store, self._desk, self._outboxes = runtime, runtime.store, desk, outboxes
        members = [p for p in runtime.world.rows(Participant) if p.roles & {Role.FX_BANK, Role.FX_BROKER}]
        self._folders = {member.ispb: folder_of(runtime.settings.data, member.ispb) for member in members}
        self._seen: dict[Path, tuple[tuple[int, int], float]] = {}  # a file's size and mtime, and since when
        self._preferring = [member.ispb for member in members if member.channel == "psta"]
        self._unfinished = set(self._folders)  # those that may have something in taking/
        self._taking: dict[str, asyncio.Task[None]] = {}  # one that waits for a service holds up no other folder
        self._late, self._sealer = late, sealer
        self._delayed: dict[Path, pb.Reply] = {}  # files that have taken effect, and hold up no other

    def start(self) -> None:
        for folder in self._folders.values():
            for name in ("in", "out", "taking", "taken"):
                (folder / name).mkdir(parents=True, exist_ok=True)
        self._runtime.repeat(self.take_all, POLL_SECONDS)
        self._runtime.repeat(self._deliver_owed, pause=2.0)
        self._runtime.resources.callback(lambda: [task.cancel() for task in self._taking.values()])
        for ispb in self._preferring:
            self._runtime.repeat(partial(self.forward_unsolicited, ispb), pause=1.0)

    async def take_all(self) -> None:
        claimed = await asyncio.to_thread(self._claim_whole_files)
        self._unfinished |= claimed | {path.parents[1].name for path in self._delayed}
        for ispb in [ispb for ispb, task in self._taking.items() if task.done()]:
            if error := self._taking.pop(ispb).exception():
                log.error("failed to take the files of %s", ispb, exc_info=error)
                self._unfinished.add(ispb)
        for ispb in self._unfinished - self._taking.keys():
            self._taking[ispb] = asyncio.create_task(self._take_claimed(ispb))

    async def forward_unsolicited(self, ispb: str) -> None:
        """Write each R2 and notice to the folder of a participant that prefers this channel."""
        cursor = cursor_of(ispb, FOLDER)
        after = await self._store.read(lambda tx: tx.mark(cursor))
        async with contextlib.aclosing(self._outboxes.follow(ispb, after)) as messages:
            async for sent in messages:
                if not catalogue.answers_its_recipient(sent.code):
                    await asyncio.to_thread(self._deliver, sent, sent.xml.encode(_NETWORK_ENCODING))
                    await self._store.write(partial(Transaction.set_mark, name=cursor, value=sent.seq))

    def _claim_whole_files(self) -> set[str]:
        now, seen, claimed = time.monotonic(), {}, set()
        for ispb, folder in self._folders.items():
            for path, state in _candidates(folder / "in"):
                earlier, since = self._seen.get(path, (None, now))
                seen[path] = state, since if state == earlier else now
                with contextlib.suppress(OSError):  # gone, or taken by another replica
                    if state == earlier and (
                        now - since > PATIENCE_SECONDS or self._is_ready(_content(path), now - since)
                    ):
                        path.rename(folder / "taking" / f"{time.time_ns()}-{path.name[-200:]}")
                        claimed.add(ispb)
        self._seen = seen
        return claimed

    def _is_ready(self, document: bytes, still_for: float) -> bool:
        """A sealed file that does not open may only be unfinished, which nothing but time can tell."""
        if opened := self._desk.open(document):
            return not opened.faults or still_for > _SEALED_PATIENCE_SECONDS
        return _is_whole(document)

    async def _take_claimed(self, ispb: str) -> None:
        folder, under_way = self._folders[ispb], deque[tuple[Path, Arrival]]()

        async def messages() -> AsyncIterator[Admitted | Bounced]:
            for path in await asyncio.to_thread(lambda: sorted((folder / "taking").iterdir())):
                if path not in self._delayed or not await self._late.is_delayed(self._delayed[path]):
                    self._delayed.pop(path, None)
                    document = await asyncio.to_thread(_content, path)
                    arrival = arrivals.new(FOLDER, is_utf16=encoding.is_utf16(document))
                    message = self._desk.admit(document, ispb, arrival)
                    under_way.append((path, message.arrival or arrival))
                    yield message

        self._unfinished.discard(ispb)
        try:
            async with contextlib.aclosing(replies_to(self._desk, messages(), "", insists=True)) as stream:
                async for replies in stream:
                    for reply in replies:
                        await self._answer(ispb, *under_way.popleft(), reply)
        except (OSError, Unavailable) as error:
            log.warning("cannot use the drop folder of %s: %s", ispb, error)
            self._unfinished.add(ispb)

    async def _answer(self, ispb: str, path: Path, arrival: Arrival, reply: pb.Reply) -> None:
        if is_held(reply) and not await self._late.is_withheld(reply):
            self._delayed[path] = reply
            return
        if reply.xml:
            ending = partial(arrivals.replies_ending_in, ispb=ispb, xml=reply.xml, nuop=reply.nuop)
            await asyncio.to_thread(self._deliver_replies, await self._store.read(ending), arrival)
        await asyncio.to_thread(path.replace, self._folders[ispb] / "taken" / path.name)

    async def _deliver_owed(self) -> None:
        for debt, replies in await self._store.read(partial(arrivals.owed, channel=FOLDER)):
            await asyncio.to_thread(self._deliver_replies, replies, debt)
            await self._store.write(partial(arrivals.settle, debts=[debt]))

    def _deliver_replies(self, replies: Sequence[Sent], arrival: Arrival) -> None:
        for sent in replies:
            seal = self._sealer.for_reply(sent.code, sent.xml, arrival)
            self._deliver(sent, seal() if seal else sent.xml.encode(_NETWORK_ENCODING if arrival.is_utf16 else "utf-8"))

    def _deliver(self, sent: Sent, content: bytes) -> None:
        """Its name is its outbox seq, so writing it again after a crash doubles nothing."""
        with delivering(self._folders[sent.ispb], f"{sent.seq:09}-{sent.code}.xml") as file:
            file.write(content)


def _candidates(folder: Path) -> Iterator[tuple[Path, tuple[int, int]]]:
    with contextlib.suppress(OSError):
        for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
            if entry.name.lower().endswith(".xml") and entry.name[0] != "." and entry.is_file(follow_symlinks=False):
                yield Path(entry.path), (entry.stat().st_size, entry.stat().st_mtime_ns)


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(LARGEST_DOCUMENT + 1)


def _is_whole(document: bytes) -> bool:
    """Whether the root element is closed. Size and time alone cannot tell a finished writer from a paused one."""
    text = document.decode(encoding.detect(document), "replace").lstrip("\ufeff").rstrip("\0\ufffd\x1a \t\r\n")
    if text.endswith(("</DOC>", ":DOC>")) and "<![CDATA[" not in text.rpartition("]]>")[2]:
        return True
    try:
        parsing.parse(text)
    except Refusal:
        return False
    return True
