"""The gateway's HTTP port."""

import contextlib
import http.client
import socket
import ssl

from lastro.tls import Certificate


def get(host: str, port: int, certificate: Certificate | None, path: str, timeout: float) -> tuple[int, bytes]:
    """The status and the body. Raises OSError if there is no whole answer."""
    connection = http.client.HTTPConnection(host, port, timeout=timeout)
    if certificate:
        context = certificate.context(ssl.Purpose.SERVER_AUTH)
        connection = http.client.HTTPSConnection(host, port, timeout=timeout, context=context)
    with contextlib.closing(connection):
        try:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read()
        except http.client.HTTPException as error:
            raise ConnectionError(repr(error)) from None


def is_healthy(host: str, port: int, certificate: Certificate | None) -> bool:
    """Whether the gateway says that it and every service behind it are ready."""
    try:
        return get(host, port, certificate, "/healthz", timeout=10)[0] == http.HTTPStatus.OK
    except OSError:
        return False


def speaks_tls(host: str, port: int) -> bool | None:
    """Whether what listens there begins with TLS. None if nothing answers. Only a handshake is sent."""
    try:
        with socket.create_connection((host, port), timeout=2) as connection:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).wrap_socket(connection, server_hostname=host).close()
    except ssl.SSLError as error:
        return isinstance(error, ssl.SSLCertVerificationError)  # it showed a certificate, and we trust none
    except OSError:
        return None
    return True
