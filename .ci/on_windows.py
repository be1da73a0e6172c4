"""What a user of Windows does first, and what Windows does differently. Run it in an empty folder, as .ci/wine does."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import docx

COMMAND = [sys.executable, "-m", "casesquared"]
CASES = Path("demo/simulated_cases.csv")
STUDY = ["analyze", str(CASES), "--case", "manner", "--narrow", "suicide", "--exposure", "violent"]
OUT = Path("results")


def run(*arguments, status=0):
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    assert "Left out" not in done.stderr, done.stderr
    return done


def contents():
    return {path.name: path.read_bytes() for path in OUT.iterdir()}


def the_demo():
    assert "147" in run("demo", "--out", "demo").stdout  # the paper's bound
    assert Path("demo/sensitivity.png").stat().st_size > 5000


def a_report_and_its_study_file():
    run(*STUDY, "--exact", "sex", "--covariates", "age", "--out", str(OUT))
    assert {"report.html", "report.docx", "matched.csv", "study.toml"} <= contents().keys()
    again = json.loads(run("run", str(OUT / "study.toml"), "--json").stdout)
    assert again["headline"] == json.loads((OUT / "results.json").read_bytes())["headline"]


def a_file_that_is_open():
    before = contents()
    with (OUT / "matched.csv").open():
        said = run(*STUDY, "--exact", "race", "--out", str(OUT), status=2).stderr
    assert "matched.csv, which is open in another program" in said, said
    assert contents() == before


def an_edited_report():
    report = docx.Document(OUT / "report.docx")
    report.add_paragraph("We thank the coroners.")
    report.save(OUT / "report.docx")
    before = contents()
    assert "report.new.docx" in run(*STUDY, "--exact", "race", "--out", str(OUT)).stderr
    after = contents()
    assert after["report.docx"] == before["report.docx"]
    assert after["matched.csv"] != before["matched.csv"]
    assert not [name for name in after if name.startswith(".")]


def a_closed_pipe():
    command = [*COMMAND, "table", "30", "10", "20", "40"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def the_app():
    expected = json.loads(run(*STUDY, "--adjusted", "--covariates", "age,sex", "--json").stdout)
    with subprocess.Popen([*COMMAND, "app", str(CASES), "--no-browser"], stdout=subprocess.PIPE, text=True) as app:
        try:
            address = app.stdout.readline().strip()

            def ask(path, sent=None):
                headers = {"Origin": "/".join(address.split("/")[:3]), "Content-Type": "application/json"}
                request = Request(address + path, None if sent is None else json.dumps(sent).encode(), headers)
                return build_opener(ProxyHandler({})).open(request, timeout=300)

            assert b"<html" in ask("").read()
            assert ask("static/app.css").headers.get_content_type() == "text/css"
            assert ask("static/main.js").headers.get_content_type() == "text/javascript"
            tab = f"tabs/{json.load(ask('tabs', {}))['tab']}"
            choices = {"case": "manner", "narrow": ["suicide"], "exposure": ["violent"], "covariates": ["age", "sex"]}
            answer = json.loads(
                ask(f"{tab}/jobs/analysis", choices | {"design": "adjusted", "adjusted": True}).readlines()[-1]
            )
            assert "folder" in answer, answer
            made = zipfile.ZipFile(io.BytesIO(ask(f"{tab}/made/{answer['folder']}/results.zip").read()))
            assert "report.docx" in made.namelist()
            assert json.loads(made.read("results.json"))["headline"] == expected["headline"]
        finally:
            app.terminate()


if __name__ == "__main__":
    assert sys.platform == "win32"
    for step in (the_demo, a_report_and_its_study_file, a_file_that_is_open, an_edited_report, a_closed_pipe, the_app):
        step()
        print("Passed:", step.__name__.replace("_", " "), flush=True)
