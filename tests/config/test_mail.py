import re
import socketserver
import subprocess
import sys
import threading
from email import message_from_bytes, policy

import pytest
from django.urls import reverse

from tests import server
from tests.records import ROOT, page_text

PUBLIC = "https://noise.example.gov"


class MailServer(socketserver.StreamRequestHandler):
    """Just enough SMTP to take a message. It offers no encryption."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                data = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.inbox.append(message_from_bytes(data, policy=policy.default))
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


@pytest.fixture
def inbox(settings):
    with socketserver.TCPServer(("127.0.0.1", 0), MailServer) as smtp:
        smtp.inbox = []
        threading.Thread(target=smtp.serve_forever, args=[0.01]).start()
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = smtp.server_address
        settings.EMAIL_USE_TLS, settings.DEFAULT_FROM_EMAIL = False, "passby@example.gov"
        settings.PUBLIC_URL, settings.ALLOWED_HOSTS = PUBLIC, ["*"]
        yield smtp.inbox
        smtp.shutdown()


def ask(client, email):
    reply = client.post(reverse("forgot_password"), {"email": email}, follow=True, headers={"Host": "other.example"})
    for thread in threading.enumerate():
        if thread.name == "mail":
            thread.join()
    return page_text(reply)


def test_a_mailed_link_names_the_public_address_and_works_once(client, viewer, inbox):
    ask(client, viewer.email.upper())
    (mail,) = inbox
    assert (mail["To"], mail["From"]) == (viewer.email, "passby@example.gov")
    path = re.search(rf"^{PUBLIC}(\S+)", mail.get_content(), re.MULTILINE)[1]
    password = "a brand new phrase"
    client.post(client.get(path).url, {"new_password1": password, "new_password2": password})
    assert client.post(reverse("sign_in"), {"username": viewer.email, "password": password}).status_code == 302
    assert client.get(path).status_code == 200  # it no longer leads on to the form


def test_the_answer_is_the_same_for_a_stranger_and_for_asking_twice(client, viewer, inbox):
    (answer,) = {ask(client, email) for email in (viewer.email, "nobody@testville.example", viewer.email)}
    assert "a link is on its way" in answer
    assert len(inbox) == 1


def test_a_server_that_will_not_encrypt_gets_nothing_and_only_the_log_says_so(client, viewer, inbox, settings, caplog):
    settings.EMAIL_USE_TLS = True
    assert "a link is on its way" in ask(client, viewer.email)
    assert inbox == []
    assert "STARTTLS" in caplog.text


def test_with_no_mail_the_page_says_whom_to_ask(client, viewer, mailoutbox):
    assert "Ask an admin" in page_text(client.post(reverse("forgot_password"), {"email": viewer.email}))
    assert mailoutbox == []


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("smtp.example.gov", "587 True False"),
        ("smtp.example.gov:465", "465 False True"),
        ("localhost:25", "25 False False"),
    ],
)
def test_mail_is_encrypted_unless_it_stays_on_this_computer(tmp_path, address, expected):
    show = "from config import settings as s; print(s.EMAIL_PORT, s.EMAIL_USE_TLS, s.EMAIL_USE_SSL)"
    mail = {"PASSBY_MAIL_SERVER": address, "PASSBY_MAIL_FROM": "passby@example.gov", "PASSBY_PUBLIC_URL": PUBLIC}
    shown = subprocess.check_output([sys.executable, "-c", show], cwd=ROOT, env=server.environment(tmp_path) | mail)
    assert shown.decode().strip() == expected
