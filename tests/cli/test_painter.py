"""The second process that draws the figures saves time, and changes nothing else."""

import subprocess
import sys
from pathlib import Path

import pytest

from casesquared._base import processes
from casesquared._document.charts import FlowChart, Forest, Step, Tree
from casesquared._output import figures, painter

FLOW = FlowChart([Step(["Records read"])])
COMMAND = """
import sys
from casesquared._cli.main import main
from casesquared._output import painter
painter.thread_count = lambda: 2
{}
status = main("table 247 1118 183 2547 --out out".split())
print(status, "matplotlib" in sys.modules)
"""


@pytest.fixture
def painting(monkeypatch):
    """As in a command that has just started, on two cores."""
    with monkeypatch.context() as patch:
        patch.setattr(painter, "thread_count", lambda: 2)
        patch.delitem(sys.modules, "matplotlib")
        block = painter.painting(is_wanted=True)
        started = block.__enter__()
    yield started, block
    block.__exit__(None, None, None)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize(("setup", "draws_itself"), [("", False), ("sys.executable = 'no-such-python'", True)])
def test_the_files_are_the_same_whichever_process_draws(setup, draws_itself, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("table 247 1118 183 2547 --out out")
    Path("out").rename("expected")
    done = subprocess.run([sys.executable, "-c", COMMAND.format(setup)], capture_output=True, check=True)
    assert done.stdout.split()[-2:] == [b"0", str(draws_itself).encode()]
    assert "contour.png" in contents("out")
    assert contents("out") == contents("expected")


def test_a_figure_that_warns_or_fails_is_left_to_the_first_process(painting):
    started, _ = painting
    too_long = Forest([Tree("a", 2, 1, 3, ("2",))] * 3000, "Odds ratio", ("OR",))
    in_no_font = Forest([Tree("\N{CYPRO-MINOAN SIGN CM001}", 2, 1, 3, ("2",))], "Odds ratio", ("OR",))
    for chart in (too_long, in_no_font, FLOW):
        started.begin(chart)
    assert started.finish() == {"flow": figures.rendered(FLOW)}


def test_a_painter_that_has_died_draws_nothing_and_raises_nothing(painting):
    started, _ = painting
    started.child.kill()
    started.child.wait()
    started.begin(FLOW)
    assert started.finish() == {}


def test_a_process_that_ends_well_without_an_answer_has_drawn_nothing():
    assert painter.Painter(processes.started("this")).finish() == {}


def test_the_painter_ends_with_an_analysis_that_stops(painting):
    started, block = painting
    assert started.child.poll() is None
    assert not block.__exit__(KeyboardInterrupt, KeyboardInterrupt(), None)
    assert started.child.returncode not in (None, 0)  # killed, and not waited for


def test_drawing_needs_nothing_of_the_analysis():
    code = "import sys, casesquared._output.figures; print({'scipy', 'pandas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
