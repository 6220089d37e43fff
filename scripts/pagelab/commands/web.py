"""pagelab web"""

from __future__ import annotations

import argparse
import errno
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from pagelab import build, catalog, paths, terminal
from pagelab.errors import UsageError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8086


class Handler(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # a reload must show a rebuilt kernel
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        pass


class Server(ThreadingHTTPServer):
    def handle_error(self, request: object, client_address: object) -> None:
        """A browser that hangs up is no news."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", metavar="N",
                        help=f"0 is any free one (default: {USUAL_PORT}, if it is free)")


def listen(port: int | None) -> Server:
    try:
        return Server((LOOPBACK, USUAL_PORT if port is None else port),
                      partial(Handler, directory=str(paths.WEB)))
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return listen(0)
        raise UsageError(f"cannot listen on {LOOPBACK}, port {port or USUAL_PORT}: "
                         f"{error.strerror}; --port 0 takes a free one") from None


def main(args: argparse.Namespace) -> int:
    port = None if args.port is None else catalog.parse_number("--port", args.port, 0, 65535)
    if not (paths.WEB / "index.html").exists():
        raise UsageError("this copy was installed without the page: in a checkout, run `make web` "
                         "before `make install`" if paths.INSTALLED else
                         "the page is not built yet: run `make web`, which needs npm")
    build.make("web-build")
    with listen(port) as server:
        print(f"http://{LOOPBACK}:{server.server_port}/", flush=True)
        terminal.note(f"Open that in a browser. Ctrl-C stops serving {paths.WEB}.")
        server.serve_forever()
    return 0
