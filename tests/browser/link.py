"""The link between a phone and the server: a proxy on loopback that can be cut, lose replies, and speak HTTPS."""

import http.client
import ssl
from base64 import b64encode
from contextlib import closing, contextmanager
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import urlsplit

import trustme
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat, load_pem_private_key

from tests.server import OTHER_NAME

CERTIFICATE = trustme.CA().issue_cert(OTHER_NAME)


def key_fingerprint():
    """What tells Chromium to trust this one certificate."""
    key = load_pem_private_key(CERTIFICATE.private_key_pem.bytes(), None).public_key()
    return b64encode(sha256(key.public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)).digest()).decode()


class Relay(BaseHTTPRequestHandler):
    def relay(self):
        link = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        state = link.state
        if state == "down":
            return
        with closing(http.client.HTTPConnection(link.upstream)) as upstream:
            upstream.request(self.command, self.path, body, {**self.headers, "X-Forwarded-Proto": link.scheme})
            reply = upstream.getresponse()
            content = reply.read()
        if state == "losing replies" and self.command == "POST":
            link.lost += 1
            return
        self.send_response_only(reply.status)
        for name, value in reply.getheaders():
            if name.lower() != "transfer-encoding":
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = relay


class Link(ThreadingHTTPServer):
    state = "up"  # or "down", "losing replies"
    lost = 0
    request_queue_size = 64

    def handle_error(self, request, client_address):
        """A browser may hang up at any time."""


@contextmanager
def linked(server, scheme):
    with Link(("127.0.0.1", 0), Relay) as link:
        link.scheme, link.upstream = scheme, urlsplit(server.address).netloc
        link.address = f"{scheme}://{OTHER_NAME}:{link.server_port}"
        if scheme == "https":
            tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            CERTIFICATE.configure_cert(tls)
            link.socket = tls.wrap_socket(link.socket, server_side=True, do_handshake_on_connect=False)
        Thread(target=link.serve_forever, daemon=True).start()
        try:
            yield link
        finally:
            link.shutdown()
