"""A TCP relay on loopback whose connections can be made to go silent, as behind a firewall that has forgotten them."""

import asyncio
import contextlib
import threading

import uvloop


class Relay:
    """`target` is a port of 127.0.0.1, or the path of a Unix socket."""

    def __init__(self, target):
        self._target, self._silences, self._closing = target, 0, asyncio.Event()
        self._joined = set()  # or a silent pair that one end has left would be collected, and the other told
        self._loop = uvloop.new_event_loop()
        self._server = self._loop.run_until_complete(asyncio.start_server(self._join, "127.0.0.1", 0))
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = threading.Thread(target=self._loop.run_until_complete, args=[self._serve()], daemon=True)
        self._thread.start()

    def silence(self):
        """Nothing more passes on the connections that are open, not even their end. New ones work."""
        self._silences += 1

    def close(self):
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()
        self._loop.close()

    async def _serve(self):
        await self._closing.wait()
        self._server.close()
        if joined := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in joined:
                task.cancel()
            await asyncio.wait(joined)

    async def _join(self, from_near, to_near):
        era, target = self._silences, self._target
        self._joined.add(task := asyncio.current_task())
        task.add_done_callback(self._joined.discard)

        async def carry(reader, writer):
            with contextlib.suppress(OSError, RuntimeError):
                while data := await reader.read(2**16):
                    if era == self._silences:
                        writer.write(data)
            if era == self._silences:
                writer.close()

        with contextlib.closing(to_near), contextlib.suppress(OSError, asyncio.CancelledError):
            by_tcp = isinstance(target, int)
            opening = asyncio.open_connection("127.0.0.1", target) if by_tcp else asyncio.open_unix_connection(target)
            from_far, to_far = await opening
            with contextlib.closing(to_far):
                await asyncio.gather(carry(from_near, to_far), carry(from_far, to_near))
