"""`casesquared _r VERSION FOLDER`: answer one request of the R package.

The folder is R's own private one, and holds `request.json`. While we work, each line of standard output is a JSON
object with one key:

- `version`, which comes first. Unless it is R's, nothing follows.
- `progress`, a line of status; or `message`, a line that stays.
- `columns`: the `places` and `names` of those that we need. R saves them as `data.rds`, and then sends a line.

We end by writing `answer.json`, with the `warnings`, and with either a `value` or an `error`.
"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

from casesquared._base.errors import InputError, StudyWarning, message_of
from casesquared._base.messages import Message, say
from casesquared._version import __version__


def main(arguments: list[str]) -> int:
    _send(version=__version__)
    if len(arguments) != 2 or arguments[0] != __version__:
        return 2
    folder = Path(arguments[1])
    answer: dict[str, Any]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StudyWarning)
        try:
            from casesquared._front.r.tasks import TASKS, Job

            request = json.loads((folder / "request.json").read_bytes())
            answer = {"value": TASKS[request["task"]](Job(request, folder, _send, sys.stdin.readline))}
        except InputError as error:
            answer = {"error": _for_r(message_of(error))}
        except MemoryError:
            lack = say("There is not enough memory for this; use fewer columns, or fewer rows with {--where}.")
            answer = {"error": _for_r(lack)}
        except KeyboardInterrupt:
            return 130
    said = (each.message for each in caught)
    texts = (_for_r(message_of(each)) if isinstance(each, StudyWarning) else str(each) for each in said)
    answer["warnings"] = list(dict.fromkeys(texts))
    (folder / "answer.json").write_text(json.dumps(answer, allow_nan=False), "ascii")
    return 0


def _send(**event: object) -> None:
    print(json.dumps(event), flush=True)


def _for_r(message: Message) -> str:
    from casesquared._front.r.keywords import as_argument
    from casesquared._report.escape import printable

    return printable(message.worded(as_argument))
