"""Someone using a real server: one set of cookies, whichever address they are sent to."""

import re
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage, HTTPSConnection
from http.cookies import SimpleCookie
from urllib.parse import urljoin, urlsplit

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.records import PASSWORD

EMAIL = "officer@testville.example"
TOWN = "/jurisdictions/testville/"


@dataclass
class Reply:
    url: str
    status: int
    headers: HTTPMessage
    content: bytes

    @property
    def text(self):
        return self.content.decode()

    @property
    def location(self):
        return urljoin(self.url, self.headers["Location"])

    def find(self, pattern):
        return re.search(pattern, self.text)[1]


class Visitor:
    def __init__(self, *, tls=None, source="127.0.0.1", headers=()):
        self.tls, self.source, self.headers, self.cookies = tls, source, dict(headers), SimpleCookie()

    def get(self, url):
        return self._send("GET", url, None, {})

    def post(self, url, **fields):
        if "csrftoken" not in self.cookies:
            self.get(url)
        body = encode_multipart(BOUNDARY, {"csrfmiddlewaretoken": self.cookies["csrftoken"].value, **fields})
        return self._send("POST", url, body, {"Content-Type": MULTIPART_CONTENT, "Origin": urljoin(url, "/")[:-1]})

    def set_up(self, first_run_link):
        town = {"jurisdiction": "Testville", "unit_system": "us", "time_zone": "UTC"}
        reply = self.post(first_run_link, name="Test officer", email=EMAIL, password=PASSWORD, again=PASSWORD, **town)
        assert reply.status == 302, reply.text

    def sign_in(self, address, password=PASSWORD):
        return self.post(f"{address}/sign-in/", username=EMAIL, password=password)

    def upload(self, address, file):
        """Gives the draft's page."""
        site = {"name": "Main Street", "speed_limit_mph": 25, "flow": "stop", "distance_ft": 25}
        reply = self.post(f"{address}{TOWN}upload/", file=file, **site)
        assert reply.status == 302, reply.text
        return reply.location

    def _send(self, method, url, body, headers):
        parts, options = urlsplit(url), {"source_address": (self.source, 0), "timeout": 120}
        assert parts.hostname == "127.0.0.1"
        secure = parts.scheme == "https"
        link = (
            HTTPSConnection(parts.netloc, context=self.tls, **options)
            if secure
            else HTTPConnection(parts.netloc, **options)
        )
        cookies = "; ".join(f"{name}={cookie.coded_value}" for name, cookie in self.cookies.items())
        try:
            target = url.partition(parts.netloc)[2]
            link.request(method, target, body, {"Cookie": cookies, **self.headers, **headers})
            response = link.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            return Reply(url, response.status, response.headers, response.read())
        finally:
            link.close()
