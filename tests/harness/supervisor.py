"""Stand-ins for Home Assistant's Supervisor: its API, and the proxy of its ingress."""

import contextlib
import http.client
import http.server
import json
import threading

TOKEN = "token-of-the-app"
ADDRESS = "127.0.0.2"
"""The Supervisor's, from which its proxy connects."""


def serve(site, handler):
    server = site.enter_context(http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    site.callback(server.shutdown)
    return server.server_port


def app_environment(site, mqtt, ingress_port):
    """The variables for an app whose Supervisor offers this broker, or with None, no broker."""

    class Api(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if (self.path, self.headers["Authorization"]) != ("/services/mqtt", f"Bearer {TOKEN}"):
                self.send_error(403)
                return
            self.send_response(200 if mqtt else 400)
            self.end_headers()
            self.wfile.write(
                json.dumps({"result": "ok", "data": mqtt} if mqtt else {"result": "error"}).encode()
            )

    return {
        "SUPERVISOR_URL": f"http://127.0.0.1:{serve(site, Api)}",
        "SUPERVISOR_TOKEN": TOKEN,
        "SUPERVISOR_ADDRESS": ADDRESS,
        "INGRESS_LISTEN": f"127.0.0.1:{ingress_port}",
        "TZ": "Asia/Kathmandu",
    }


def proxy(site, port, prefix, is_ingress=False):
    """Serves the dashboard under a path, and returns its own port. As ingress, it has the dashboard
    in a frame at /, has another Host than the browser's Origin, and passes bodies on in chunks."""

    class Proxy(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if not self.path.startswith(prefix + "/"):
                self.send_response(200 if self.path == "/" else 404)
                self.send_header("Content-Type", "text/html")
                self.end_headers()
                self.wfile.write(
                    f'<iframe src="{prefix}/" width="1000" height="700"></iframe>'.encode()
                )
                return
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if is_ingress:
                self.headers.replace_header("Host", "homeassistant.example:8123")
                del self.headers["Content-Length"]
                body = iter([body]) if body else None
            source = (ADDRESS if is_ingress else "127.0.0.1", 0)
            upstream = http.client.HTTPConnection("127.0.0.1", port, source_address=source)
            with contextlib.closing(upstream), contextlib.suppress(ConnectionError):
                upstream.request(self.command, self.path.removeprefix(prefix), body, self.headers)
                answer = upstream.getresponse()
                self.send_response(answer.status)
                for name, value in answer.getheaders():
                    if name != "Transfer-Encoding":
                        self.send_header(name, value)
                self.end_headers()
                while piece := answer.read1():
                    self.wfile.write(piece)

        do_POST = do_GET

    return serve(site, Proxy)
