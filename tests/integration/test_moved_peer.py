"""A service that comes back under its name at another address, as a container does."""

import asyncio
import socket
import struct

import pytest

from lastro.topology import port_of
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.rpc.server import Server
from lastro_runtime.settings import Settings
from tests.support.system import free_ports


class NameServer(asyncio.DatagramProtocol):
    """Gives every name one IPv4 address."""

    address = "127.0.0.1"

    def connection_made(self, transport):
        self.transport = transport

    def datagram_received(self, query, asker):
        question = query[12 : query.index(0, 12) + 5]
        wants_ipv4 = question.endswith(b"\0\1\0\1")
        record = b"\xc0\x0c" + struct.pack("!HHIH", 1, 1, 0, 4) + socket.inet_aton(self.address)
        header = query[:2] + struct.pack("!5H", 0x8180, 1, wants_ipv4, 0, 0)
        self.transport.sendto(header + question + record * wants_ipv4, asker)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(socket, "AF_NETLINK"), reason="needs Linux, whose loopback has more than one address")
def test_a_peer_is_found_at_its_new_address_long_before_grpc_would_look():
    port = free_ports()

    async def test():
        loop = asyncio.get_running_loop()
        transport, names = await loop.create_datagram_endpoint(NameServer, ("127.0.0.1", 0))
        peer = Peer(
            "rde", [f"dns://127.0.0.1:{transport.get_extra_info('sockname')[1]}/rde.test:{port_of('rde', port)}"]
        )
        found = []
        for names.address in ("127.0.0.1", "127.0.0.2"):
            server = Server("rde", Settings(host=names.address, port=port))
            await server.start()
            deadline = loop.time() + 15  # gRPC's own wait is 30 seconds
            while not (serving := await peer.is_serving()) and loop.time() < deadline:  # noqa: ASYNC110
                await asyncio.sleep(0.1)
            found.append(serving)
            await server.stop()
        await peer.close()
        transport.close()
        return found

    assert asyncio.run(test()) == [True, True]
