"""`casesquared app`: listen on loopback, open the browser, and serve until Ctrl-C."""

import logging
import mimetypes
import signal
import socket
import sys
import webbrowser
from collections.abc import Callable
from pathlib import Path
from threading import Thread

from waitress.server import create_server

from casesquared._base.errors import InputError, whole_number
from casesquared._base.messages import Flag, say
from casesquared._base.paths import HeldFile, spelled_out
from casesquared._front.app.guards import HOST, Guard
from casesquared._front.app.routes import PART_BYTES, application
from casesquared._front.app.tabs import Tabs

Printer = Callable[[str], None]
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
"""The registry of Windows may give other types, and a browser would then refuse the file."""


def serve(show: Printer, tell: Printer, file: str | None = None, port: float = 0, no_browser: bool = False) -> str:
    """`show` prints to standard output, and `tell` to standard error. Returns a last line."""
    tabs = Tabs(() if file is None else (_held(file),))
    with _listening(whole_number(port, Flag("port"), most=65535)) as listener:
        guard = Guard(listener.getsockname()[1])
        logging.getLogger("waitress").setLevel(logging.CRITICAL + 1)  # it would log addresses, which hold the key
        for ending, kind in _TYPES.items():
            mimetypes.add_type(kind, ending)
        server = create_server(
            application(guard, tabs),
            sockets=[listener],
            threads=16,
            max_request_body_size=PART_BYTES + 1,
            # Past these sizes, waitress would put a request or a response in a temporary file.
            inbuf_overflow=sys.maxsize,
            outbuf_overflow=sys.maxsize,
        )

        def interrupt(*_: object) -> None:
            tabs.end()  # first, since waitress waits for the requests in hand
            raise KeyboardInterrupt

        for each in (signal.SIGINT, signal.SIGTERM):
            signal.signal(each, interrupt)
        try:
            show(guard.address)
            tell("The app is running at that address, on this computer alone. Press Ctrl-C to stop it.")
            if not no_browser:
                Thread(target=webbrowser.open, args=(guard.address_for_once(),), daemon=True).start()
            server.run()  # until it is interrupted
        finally:
            tabs.end()
    return "The app has stopped, and has kept nothing."


def _held(path: str) -> HeldFile:
    from casesquared._data.formats.source import read_bytes

    if path.lower().endswith(".toml"):
        raise InputError("Give the app the file of cases, and open the study file in its page.")
    return HeldFile("cases" if path == "-" else spelled_out(Path(path).name), read_bytes(path))


def _listening(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows, SO_REUSEADDR would let another program take the port while it is ours.
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        reason = str(error.strerror).rstrip(".")  # os.strerror does not know the numbers of Windows' socket errors
        raise InputError(say("Port {} cannot be used ({}); {--port 0} takes a free one.", str(port), reason)) from None
    return listener
