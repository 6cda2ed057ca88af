"""An HTTP server on this machine that serves what a test gives it, and misbehaves on demand."""

import ssl
import threading
from collections import defaultdict
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

import trustme

FAULTS = ["hang", "drip", "throttle", "error", "empty", "cut", "cut silently", "html", "reshaped"]


class Loopback(ThreadingHTTPServer):
    def __init__(self, untrusted_tls=False):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http{'s' * untrusted_tls}://127.0.0.1:{self.server_port}"
        if untrusted_tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            self.authority = trustme.CA()
            self.authority.issue_cert("127.0.0.1").configure_cert(context)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        # By path: bytes, or a function of the query that gives bytes or (status, bytes).
        # FOLDER/* answers for the other files of a folder.
        self.routes = {}
        # By path: the faults of the next requests.
        self.faults = defaultdict(list)
        self.requests, self.posted = [], []
        self.closing = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def count(self, part):
        return sum(part in path for path in self.requests)


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        address = urlsplit(self.path)
        self.server.requests.append(self.path)
        path, routes = unquote(address.path), self.server.routes
        reply = routes.get(path, routes.get(f"{path.rpartition('/')[0]}/*", (404, b"Not found")))
        reply = reply(dict(parse_qsl(address.query))) if callable(reply) else reply
        status, body = reply if isinstance(reply, tuple) else (200, reply)
        faults = self.server.faults[path]
        with suppress(ConnectionError):
            self.answer(status, body, faults.pop(0) if faults else None)

    def do_POST(self):
        self.server.posted.append(self.rfile.read(int(self.headers["Content-Length"])))
        self.do_GET()

    def answer(self, status, body, fault):
        if fault == "hang":
            self.server.closing.wait(60)
            return
        # An error page that repeats the request, key and all.
        page = f"<html><body>Cannot serve {self.path}<br></body></html>".encode()
        status, body = {
            "throttle": (429, b"Exceeded Rate Limit"),
            "error": (503, page),
            "empty": (200, b""),
            "html": (200, page),
            "reshaped": (200, b'{"result": {"rows": []}}\n'),
            "cut silently": (200, body[: len(body) // 2]),
        }.get(fault, (status, body))
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Retry-After", "0")
        self.end_headers()
        if fault == "drip":
            for byte in body[:600]:
                self.wfile.write(bytes([byte]))
                if self.server.closing.wait(0.1):
                    return
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)
