import shlex

import pytest

from casesquared._front.cli.main import main


@pytest.fixture
def run(capsys):
    def command(line, status=0):
        assert main(shlex.split(line)) == status
        return capsys.readouterr()

    return command
