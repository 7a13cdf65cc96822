"""A device on loopback that shares no code with the simulator."""

import re
import socketserver
import threading


def text_device(site, request_pattern, answer):
    """Returns its port, and the list of the requests that it has had.

    `answer` gets each request that the pattern finds in the input, and returns the reply.
    """
    requests = []

    class Connection(socketserver.BaseRequestHandler):
        def handle(self):
            heard = ""
            while data := self.request.recv(256):
                heard += data.decode("latin-1")
                while found := re.search(request_pattern, heard):
                    heard = heard[found.end() :]
                    requests.append(found[0])
                    self.request.sendall(answer(found[0]).encode("latin-1"))

    server = site.enter_context(socketserver.ThreadingTCPServer(("127.0.0.1", 0), Connection))
    server.daemon_threads = True
    server.block_on_close = False
    threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    site.callback(server.shutdown)
    return f"tcp://127.0.0.1:{server.server_address[1]}", requests
