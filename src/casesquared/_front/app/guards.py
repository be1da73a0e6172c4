"""Who may ask the server, and what the browser may do with its answers.

Other users of the computer, and other pages in the browser, can reach a loopback port. So every address begins with
a random key. The key is in no cookie, since a browser sends a cookie to every port of a host.
"""

import base64
import hashlib
import re
import secrets
from importlib.resources import files

from flask import Flask, Response, request
from werkzeug.utils import redirect
from werkzeug.wrappers import Response as AnyResponse

HOST = "127.0.0.1"

_NOTHING_ELSE = "default-src 'none'; base-uri 'none'; form-action 'none'"
_POLICY = (
    f"{_NOTHING_ELSE}; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_REFUSED = "This is not the address of the app. Open the one that `casesquared app` printed, with all of its letters.\n"


class Guard:
    def __init__(self, port: int) -> None:
        self.key = secrets.token_urlsafe(24)
        self._port = "" if port == 80 else f":{port}"
        self._ticket: str | None = None

    @property
    def address(self) -> str:
        return f"http://{HOST}{self._port}/{self.key}/"

    def address_for_once(self) -> str:
        """For the command that starts the browser, whose arguments other users can see."""
        self._ticket = secrets.token_urlsafe(24)
        return f"http://{HOST}{self._port}/{self._ticket}"

    def watch(self, app: Flask) -> None:
        app.before_request(self._check)
        app.after_request(_with_headers)

    def _check(self) -> AnyResponse | None:
        host, first = request.headers.get("Host"), request.path.split("/")[1].encode(errors="replace")
        # Browsers name the origin of every POST, and of any request that another page's script makes.
        origin = request.headers.get("Origin", f"http://{host}" if request.method in ("GET", "HEAD") else None)
        if host in (f"{HOST}{self._port}", f"localhost{self._port}") and origin == f"http://{host}":
            if secrets.compare_digest(first, self.key.encode()):
                return None
            if self._ticket and secrets.compare_digest(first, self._ticket.encode()):
                self._ticket = None
                return redirect(f"/{self.key}/")
        return Response(_REFUSED, 403, mimetype="text/plain")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    return response


def policy_of_report(page: bytes) -> str:
    """A report is one file, with its styles and its script inside. That script may run, and no other."""
    own = (
        files("casesquared._report.renderers")
        .joinpath("templates/report.js")
        .read_bytes()
        .replace(b"\r\n", b"\n")
        .strip()
    )
    scripts = (script for script in re.findall(rb"<script>(.*?)</script>", page, re.DOTALL) if script.strip() == own)
    hashes = {f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'" for script in scripts}
    allowed = " ".join(hashes) or "'none'"
    return f"{_NOTHING_ELSE}; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
