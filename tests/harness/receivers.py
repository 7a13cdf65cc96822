"""Servers on loopback that take alerts."""

import asyncio
import email
import email.policy
import json
import ssl
import threading
import time
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.smtp import SMTP, AuthResult

from harness.process import PATIENCE_S, wait_until

Request = namedtuple("Request", "method path headers body time status")


class Webhook:
    """`answers` has a status and headers for each of the next requests. None never answers."""

    def __init__(self, site):
        self.requests = []
        self.answers = []
        self.usual_status = 200
        ending = threading.Event()
        webhook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                answer = webhook.answers.pop(0) if webhook.answers else (webhook.usual_status, {})
                about = (self.command, self.path, self.headers, json.loads(body or "null"))
                webhook.requests.append(Request(*about, time.monotonic(), answer and answer[0]))
                if answer is None:
                    ending.wait()
                    return
                self.send_response(answer[0])
                for name, value in answer[1].items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(f"You asked for {self.path}".encode())

            def do_GET(self):
                self.do_POST()

            def log_message(self, *_):
                pass

        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        site.callback(server.server_close)
        site.callback(server.shutdown)
        site.callback(ending.set)

    def taken(self, path=""):
        return [r for r in self.requests if r.status == 200 and r.path.startswith(path)]

    def message(self, number, path=""):
        """The body of the first, second or later request that it has taken."""
        return wait_until(lambda: self.taken(path)[number - 1 :], f"message {number}")[0].body

    def story(self):
        """What the format `json` has told, such as ["+a dark", "-a dark"]."""
        return [
            f"{sign}{entry['display'] or entry['name']} {entry['status']}"
            for request in self.taken()
            for sign, member in [("+", "problems"), ("-", "recovered")]
            for entry in request.body[member]
        ]

    def expect(self, *story):
        wait_until(lambda: len(self.story()) >= len(story), story)
        assert self.story() == list(story)


class MailServer:
    """aiosmtpd. It would take a login in the clear, so that a test sees if one is sent."""

    def __init__(self, site, certificate=None, is_tls_from_start=False):
        self.mails = []
        self.logins = []
        context = None
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
        loop = asyncio.new_event_loop()
        options = {"hostname": "mail.example", "authenticator": self._log_in, "loop": loop}
        options |= {
            "auth_require_tls": False,
            "tls_context": None if is_tls_from_start else context,
        }
        tls = context if is_tls_from_start else None
        server = loop.run_until_complete(
            loop.create_server(lambda: SMTP(self, **options), "127.0.0.1", 0, ssl=tls)
        )
        self.port = server.sockets[0].getsockname()[1]
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        site.callback(server.close)
        site.callback(thread.join, PATIENCE_S)
        site.callback(loop.call_soon_threadsafe, loop.stop)

    def _log_in(self, _server, _session, _envelope, _mechanism, login):
        self.logins.append((login.login.decode(), login.password.decode()))
        return AuthResult(success=True)

    async def handle_DATA(self, _server, _session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.mails.append((envelope, mail))
        return "250 OK"
