"""The one family of errors that users see. Each message names the place, the cause and the remedy."""

import difflib
import errno
from collections.abc import Iterable

NO_THREAD = "A thread could not be started. Raise the limit on memory or processes, or close other programs."


class ZoningError(Exception):
    """A failure that the user can mend. The command line prints the message and exits with `exit_status`."""

    exit_status = 2


class InputError(ZoningError, ValueError):
    """A file, a setting or an argument cannot be used."""


class SettingNeededError(InputError):
    """A file cannot be read as it is, and the remedy names a key of the project file."""


class AtlasError(ZoningError):
    """An atlas is missing, damaged or of a newer format, or cannot be written."""


class OutsideAreaError(ZoningError):
    """A site lies outside the area that the atlas covers."""

    exit_status = 3


def remedy_for(error: OSError) -> str:
    """Return a sentence that says what to do about a failure of the operating system."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "Free some space, or write to another disk."
    if error.errno == errno.EFBIG:
        return "Raise the limit on the size of files, or write to another disk."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return "Check the permissions, close programs that use it, or choose another place."
    if error.errno in (errno.EMFILE, errno.ENFILE):
        return "Raise the limit on open files."
    return "Check the path and the free space there."


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest choice, or all of them if none is near.

    >>> suggest("zonse", ["zones", "unit"])
    'Did you mean "zones"?'
    """
    known = list(choices)
    nearest = difflib.get_close_matches(word, known, n=1)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Use one of: {', '.join(known)}."
