"""The `homeolab` command: the shell program, and `homeolab serve`."""

import argparse
import contextlib
import signal
import sys
import webbrowser
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from . import _native, _site

USUAL_PORT = 8080


class _Server(ThreadingHTTPServer):
    # On Windows this option lets a second server bind a port that is in use.
    allow_reuse_address = sys.platform != "win32"


class _Files(SimpleHTTPRequestHandler):
    # Windows' registry may call a script plain text, which browsers then refuse to run.
    extensions_map = {".js": "text/javascript", ".wasm": "application/wasm", ".css": "text/css"}

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        pass


def _serve(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("homeolab serve", description="Open homeolab's site on this computer.")
    parser.add_argument("link", nargs="?", default="", help="the link to open, such as 'lab=loop&w=0.8'")
    parser.add_argument("--port", type=int, help=f"default: {USUAL_PORT}, or any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    options = parser.parse_args(arguments)
    try:
        files = partial(_Files, directory=str(_site.folder()))
        try:
            server = _Server(("127.0.0.1", USUAL_PORT if options.port is None else options.port), files)
        except OSError:
            if options.port is not None:
                raise
            server = _Server(("127.0.0.1", 0), files)
    except (OSError, OverflowError) as cause:
        parser.exit(1, f"cannot serve: {cause}\n")
    address = f"http://127.0.0.1:{server.server_port}/" + (options.link and f"?{options.link}")
    print(f"homeolab is at {address}  (Ctrl-C stops it)", flush=True)
    if not options.no_browser:
        # A browser that runs in the terminal returns only when it is closed.
        Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with server, contextlib.suppress(KeyboardInterrupt):
        server.serve_forever()
    return 0


def main() -> int:
    arguments = sys.argv[1:]
    if arguments[:1] == ["serve"]:
        return _serve(arguments[1:])
    if arguments in ([], ["-h"], ["--help"], ["help"]):
        print("`homeolab serve` opens the site on this computer.\n", flush=True)
    # Python would note a Ctrl-C and wait for the program to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["homeolab", *arguments])
