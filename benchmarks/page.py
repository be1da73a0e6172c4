"""Take a file through `casesquared app` with the requests that its page makes, and time each step."""

import http.client
import json
import subprocess
from time import perf_counter
from urllib.parse import urlsplit


class Visit:
    def __init__(self, address):
        self.address = urlsplit(address)
        self.connection = http.client.HTTPConnection(self.address.netloc)
        self.readings = 0
        self.start = self.post("tabs", {})

    def post(self, path, body):
        headers = {"Origin": f"http://{self.address.netloc}", "Content-Type": "application/json"}
        body = body if isinstance(body, bytes) else json.dumps(body)
        self.connection.request("POST", self.address.path + path, body, headers)
        *progress, answer = map(json.loads, self.connection.getresponse().read().splitlines())
        self.readings += progress.count({"progress": "Reading the file"})
        if "refusal" in answer:
            raise SystemExit(answer["refusal"]["message"])
        return answer

    def upload(self, file):
        content, size = file.read_bytes(), self.start["part"]
        for start in range(0, len(content), size):
            query = f"name={file.name}&size={len(content)}&start={start}"
            self.post(f"tabs/{self.start['tab']}/file?{query}", content[start : start + size])

    def job(self, name, choices):
        return self.post(f"tabs/{self.start['tab']}/jobs/{name}", choices)


def through_the_page(command, file, choices, change=None):
    """The seconds of each step, and how often the file was read. With `change`, the balance is then checked anew."""
    seconds, last = {}, perf_counter()

    def done(step):
        nonlocal last
        seconds[step], last = perf_counter() - last, perf_counter()

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([command, "app", "--no-browser"], **pipes) as server:
        try:
            visit = Visit(server.stdout.readline().strip())
            visit.upload(file)
            visit.job("columns", {})
            done("start, and list the columns")
            visit.job("values", choices | {"of": "case"})
            visit.job("values", choices | {"of": "exposure"})
            visit.job("question", choices)
            done("ask the question")
            visit.job("balance", choices)
            done("check the balance")
            visit.job("analysis", choices)
            done("run, with every file")
            if change:
                visit.job("balance", choices | change)
        finally:
            server.terminate()
    return seconds, visit.readings
