"""Writing files: never over the input, and either all of them or none."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from casesquared._base.errors import InputError
from casesquared._base.messages import say
from casesquared._base.paths import Inputs, paths_in

Writer = Callable[[Path], object]
"""Fills the empty file at a path."""

_FILE_ENDINGS = (".html", ".docx", ".json", ".csv", ".pdf")


def write_files(directory: Path, writers: Mapping[str, Writer], source: Inputs) -> None:
    """Write all files beside their places, then move them in."""
    check_writable(directory, writers, source)
    with _refusing(directory), ExitStack() as stack:
        directory.mkdir(parents=True, exist_ok=True)
        drafts = {}
        for name, write in writers.items():
            place = directory / name
            is_rewritten = place.exists()
            drafts[place] = stack.enter_context(_draft(directory, place.suffix, private=is_rewritten))
            write(drafts[place])
            if is_rewritten:
                _copy_access(place, drafts[place])
        _move_in(drafts)


def _move_in(drafts: Mapping[Path, Path]) -> None:
    """Windows cannot move a file that is open. So the old files first stand aside, and come back if any move fails."""
    old = [place for place in drafts if os.path.lexists(place)] if len(drafts) > 1 else []  # one move needs no undoing
    aside = {place: place.with_name(f".casesquared-{os.urandom(8).hex()}-{place.name}") for place in old}
    with ExitStack() as undo:
        for place, spare in aside.items():
            with _replacing(place):
                place.replace(spare)
            undo.callback(spare.replace, place)
        for place, draft in drafts.items():
            with _replacing(place):
                draft.replace(place)
            if len(drafts) > 1:
                undo.callback(place.unlink)
        undo.pop_all()
    for spare in aside.values():
        spare.unlink()


def check_writable(directory: Path, names: Iterable[str], source: Inputs) -> None:
    """Refuse what could not be written, leaving no trace. The command calls this before any long work."""
    with _refusing(directory):
        nearest = next(folder for folder in (directory, *directory.absolute().parents) if os.path.lexists(folder))
        if not nearest.is_dir():
            raise InputError(
                say(
                    "Cannot write into {}, because {} is not a folder; choose another {--out}.",
                    str(directory),
                    str(nearest),
                )
            )
        if directory.suffix.lower() in _FILE_ENDINGS and nearest != directory:
            raise InputError(say("{--out} names a folder for several files, not a file such as {}.", directory.name))
        with _draft(nearest):
            pass
        for path in (directory / name for name in names):
            if not path.exists():
                continue
            if any(each.exists() and path.samefile(each) for each in paths_in(source)):
                raise InputError(say("Writing {} would overwrite the input; choose another {--out}.", str(path)))
            if not path.is_file():
                raise InputError(
                    say("Cannot write {}, because it is a folder or a device; choose another {--out}.", str(path))
                )
            with _replacing(path):
                path.open("ab").close()


@contextmanager
def _draft(directory: Path, ending: str = "", *, private: bool = False) -> Iterator[Path]:
    """A new empty file, removed at the end unless it was moved.

    `tempfile` will not do on Windows. In a folder that may not be written it tries name after name for hours
    (CPython issue 66305), and what is moved out of its folders stays closed to everyone else (issue 118486).
    """
    path = directory / f".casesquared-{os.urandom(8).hex()}{ending}"
    path.touch(0o600 if private else 0o666, exist_ok=False)
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)


def _copy_access(old: Path, new: Path) -> None:
    """Give `new` the owner, group and permissions of `old`. A group that cannot be kept passes on no rights.

    A file's own access list is kept only on Linux. On Windows nothing is kept: `new` has the folder's access list.
    """
    was = old.stat()
    if hasattr(os, "chown"):
        for owner, group in ((-1, was.st_gid), (was.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    # Some drives, such as memory sticks, keep no permissions and refuse to set any.
    with suppress(OSError):
        if new.stat().st_gid == was.st_gid:
            shutil.copystat(old, new)  # Unlike chmod, it brings Linux's access lists, but the old time too.
            new.touch()
        else:
            new.chmod(was.st_mode & 0o707)


@contextmanager
def _replacing(path: Path) -> Iterator[None]:
    """Windows denies access to a file that another program has open."""
    try:
        yield
    except PermissionError:
        raise InputError(
            say(
                "Cannot replace {}, which is open in another program or is read-only. Close that file, or choose "
                "another {--out}.",
                str(path),
            )
        ) from None


@contextmanager
def _refusing(directory: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            say("Cannot write into {} ({}); choose another {--out}.", str(directory), error.strerror or str(error))
        ) from None
