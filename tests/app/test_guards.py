"""Who may use the app, and what it keeps."""

import base64
import hashlib
import http.client
import json
import os
import re
import signal
import socket
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from casesquared._base import limits
from casesquared._front.app import tabs as tabs_module
from casesquared._front.app.guards import Guard, policy_of_report
from casesquared._front.app.routes import PART_BYTES, application
from casesquared._front.app.tabs import Tabs
from casesquared._front.cli.main import main
from tests.app.running import running

ORIGIN = "http://127.0.0.1:8000"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")


class Client:
    """Flask's test client, which opens no socket."""

    def __init__(self):
        self.guard, self.tabs = Guard(8000), Tabs(())
        self.app = application(self.guard, self.tabs)
        self.open = self.app.test_client().open
        self.tab = self.post("tabs", json={}).json["tab"]

    def post(self, path, **more):
        return self.open(self.guard.address + path, method="POST", headers={"Origin": ORIGIN}, **more)


@pytest.fixture
def client():
    return Client()


def test_every_address_needs_the_key_our_host_and_our_origin(client):
    key, other = client.guard.key, Guard(8000).key
    assert len(key) >= 32
    assert key != other
    for rule in client.app.url_map.iter_rules():
        path = re.sub(r"<.*?>", "app.css", rule.rule.replace("<tab>", client.tab))
        method = "POST" if "POST" in rule.methods else "GET"

        def status(path, method=method, **headers):
            headers = {"Host": "127.0.0.1:8000", "Origin": ORIGIN} | headers
            sent = {name: value for name, value in headers.items() if value}
            with client.open(path, method=method, headers=sent) as response:
                return response.status_code

        assert status(path) != 403
        assert {status(path.replace(key, wrong)) for wrong in (other, key[:-1], key + "x", "é")} == {403}
        assert status(path.replace(f"/{key}", "")) == 403
        for host in ("rebound.invalid:8000", "127.0.0.1:8001", "127.0.0.1"):
            assert status(path, Host=host, Origin=f"http://{host}") == 403
        assert {status(path, Origin=each) for each in ("http://127.0.0.1:8001", "http://a.invalid", "null")} == {403}
        assert (status(path, Origin=None) == 403) == (method == "POST")


def test_the_address_given_to_the_browser_works_once(client):
    address = client.guard.address_for_once()
    assert client.guard.key not in address
    assert client.open(address).location == f"/{client.guard.key}/"
    assert client.open(address).status_code == 403


def test_every_answer_has_a_strict_policy_and_sets_no_cookie(client):
    for path in ("", "static/main.js", "nowhere", "../"):
        with client.open(client.guard.address + path) as response:
            policy = dict(each.split(" ", 1) for each in response.headers["Content-Security-Policy"].split("; "))
            assert set(policy.values()) == {"'none'", "'self'"}
            assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
            assert response.headers["Cache-Control"] == "no-store"
            assert response.headers["Referrer-Policy"] in ("same-origin", "no-referrer")  # the address holds the key
            assert "Set-Cookie" not in response.headers


def test_a_report_may_run_its_own_script_and_no_other():
    own = b"\n" + (Path(tabs_module.__file__).parents[2] / "_report/renderers/templates/report.js").read_bytes()
    policy = policy_of_report(b"<script>" + own + b"</script><script>other()</script>")
    assert f"script-src 'sha256-{base64.b64encode(hashlib.sha256(own).digest()).decode()}';" in policy
    assert "script-src 'none';" in policy_of_report(b"<script>other()</script>")


def test_a_file_past_the_limit_is_refused_at_its_first_part(client):
    query = {"name": "big.csv", "start": 0, "size": limits.MAX_UNPACKED_BYTES + 1}
    response = client.post(f"tabs/{client.tab}/file", query_string=query, data=b"a,b\n")
    assert "more than the limit" in response.json["refusal"]["message"]
    assert not client.tabs.get(client.tab).arriving


def test_a_file_is_taken_only_when_it_is_whole(client):
    def send(start, part):
        query = {"name": "folder/a.csv", "start": start, "size": 8}
        return client.post(f"tabs/{client.tab}/file", query_string=query, data=part).status_code

    tab = client.tabs.get(client.tab)
    assert (send(0, b"a,b\n"), send(5, b"1,2"), send(4, b"1,2\n3"), tab.files) == (200, 409, 409, ())
    assert (send(4, b"1,2\n"), tab.files[0].name, tab.files[0].content) == (200, "a.csv", b"a,b\n1,2\n")


def test_a_study_file_does_not_open_the_file_that_it_names(client, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("a,b\n1,0\n")
    study = f'data = "{secret.as_posix()}"\ncase = "a"\nexposure = "b"'
    assert client.post("study?name=s.toml", data=study).json["data"] == ["secret.csv"]
    assert client.tabs.get(client.tab).files == ()
    assert "did you mean" in client.post("study?name=s.toml", data="caes = 1").json["refusal"]["message"]
    assert client.open(client.guard.address + "static/..%2froutes.py").status_code == 404


def test_a_closed_tab_is_forgotten(client, monkeypatch):
    monkeypatch.setattr(tabs_module, "KEPT_SECONDS", 0)
    client.post(f"tabs/{client.tab}/close")
    until(lambda: client.post(f"tabs/{client.tab}/stop").status_code == 410)


def test_an_error_is_not_logged(client, caplog, capfd):
    response = client.post(f"tabs/{client.tab}/file?size=secret")
    assert (response.status_code, "secret" in response.text) == (500, False)
    assert (caplog.text, *capfd.readouterr()) == ("", "", "")


def test_a_port_that_is_taken_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "--port 0 takes a free one" in capsys.readouterr().err


def test_the_page_has_its_types_whatever_the_registry_says(tmp_path, tmp_path_factory, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import mimetypes\nfor ending in ('.js', '.css', '.svg'):\n    mimetypes.add_type('text/plain', ending)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep if "PYTHONPATH" in os.environ else None)
    with running(tmp_path_factory.mktemp("types")) as app:
        address = urlsplit(app.address)
        for name, kind in {"main.js": "text/javascript", "app.css": "text/css", "icon.svg": "image/svg+xml"}.items():
            (connection := http.client.HTTPConnection(address.netloc)).request("GET", f"{address.path}static/{name}")
            assert connection.getresponse().headers.get_content_type() == kind


def test_a_port_that_is_taken_on_windows_has_its_reason(capsys, monkeypatch):
    def bind(*_):
        raise OSError(10048, "Only one usage of each socket address is normally permitted")

    monkeypatch.setattr(socket.socket, "bind", bind)
    assert main(["app", "--no-browser"]) == 2
    assert "(Only one usage of each socket address" in capsys.readouterr().err


def until(condition):
    for _ in range(600):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("It never came about.")


@on_linux
def test_a_real_server_stays_on_loopback_and_off_the_disk(tmp_path, tmp_path_factory):
    (given := tmp_path_factory.mktemp("given") / "given.csv").write_text("a,b\n1,0\n")
    with running(tmp_path, given) as app:
        address = urlsplit(app.address)

        def connected(path, length):
            connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
            connection.putrequest("POST", address.path + path)
            connection.putheader("Origin", f"http://{address.netloc}")
            connection.putheader("Content-Type", "application/json")
            connection.putheader("Content-Length", length)
            connection.endheaders()
            return connection

        def post(path):
            (connection := connected(path, 2)).send(b"{}")
            return connection.getresponse()

        def opened():
            return [str(each.resolve()) for each in Path(f"/proc/{app.process.pid}/fd").iterdir()]

        sockets = [line.split() for kind in Path("/proc/net").glob("tcp*") for line in kind.read_text().splitlines()]
        own = "".join(opened())
        listening = [each[1] for each in sockets if each[3] == "0A" and f"socket:[{each[9]}]" in own]
        assert listening == [f"0100007F:{address.port:04X}"]

        start = json.load(post("tabs"))
        assert start["file"] == "given.csv"
        upload = f"tabs/{start['tab']}/file?name=a&start=0&size={4 * PART_BYTES}"
        assert connected(upload, PART_BYTES + 1).getresponse().status == 413  # and no byte of it was sent
        (connection := connected(upload, PART_BYTES)).send(bytes(PART_BYTES - 1))
        time.sleep(0.3)
        assert str(tmp_path) not in "".join(opened())  # a temporary file has no name, but would show here
        connection.send(b"\0")
        assert connection.getresponse().status == 200

        # A process that dies, as for lack of memory, leaves the app running, and the next job gets another.
        job = f"tabs/{start['tab']}/jobs/columns"
        response = post(job)
        os.kill(*app.children(), signal.SIGKILL)
        assert "lack of memory" in json.loads(response.readlines()[-1])["refusal"]["message"]
        assert json.loads(post(job).readlines()[-1])["rows"] == 1

        (child,) = app.children()
        app.process.kill()
        until(lambda: not Path(f"/proc/{child}/cmdline").exists() or not Path(f"/proc/{child}/cmdline").read_bytes())
