"""The one family of errors that users see. Each message names the place, the cause and the remedy."""

import difflib
import errno
from collections.abc import Iterable

from zoning.core.language import tr, translatable, worded

NO_THREAD = translatable(
    "A thread could not be started. Raise the limit on memory or processes, or close other programs."
)
_CAUSES = {
    errno.ENOENT: translatable("No such file or directory"),
    errno.EACCES: translatable("Permission denied"),
    errno.EPERM: translatable("Operation not permitted"),
    errno.EEXIST: translatable("File exists"),
    errno.EISDIR: translatable("Is a directory"),
    errno.ENOTDIR: translatable("Not a directory"),
    errno.ENOSPC: translatable("No space left on device"),
    errno.EDQUOT: translatable("Disk quota exceeded"),
    errno.EFBIG: translatable("File too large"),
    errno.EROFS: translatable("Read-only file system"),
    errno.EMFILE: translatable("Too many open files"),
    errno.ENAMETOOLONG: translatable("File name too long"),
    errno.ELOOP: translatable("Too many levels of symbolic links"),
    errno.EIO: translatable("Input/output error"),
}


class ZoningError(Exception):
    """A failure that the user can mend. The command line prints the message and exits with `exit_status`."""

    exit_status = 2

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self._text = worded(args[0]) if len(args) == 1 and isinstance(args[0], str) else super().__str__()

    def __str__(self) -> str:
        """A `Message` is worded in the language that was in force when the error was raised."""
        return str(self._text)


class InputError(ZoningError, ValueError):
    """A file, a setting or an argument cannot be used."""


class SettingNeededError(InputError):
    """A file cannot be read as it is, and the remedy names a key of the project file."""


class AtlasError(ZoningError):
    """An atlas is missing, damaged or of a newer format, or cannot be written."""


class OutsideAreaError(ZoningError):
    """A site lies outside the area that the atlas covers."""

    exit_status = 3


def cause_of(error: OSError) -> str:
    """Name a failure of the operating system. A rare one keeps the system's own words."""
    return tr(_CAUSES[error.errno]) if error.errno in _CAUSES else error.strerror or str(error)


def remedy_for(error: OSError) -> str:
    """Return a sentence that says what to do about a failure of the operating system."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return tr("Free some space, or write to another disk.")
    if error.errno == errno.EFBIG:
        return tr("Raise the limit on the size of files, or write to another disk.")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return tr("Check the permissions, close programs that use it, or choose another place.")
    if error.errno in (errno.EMFILE, errno.ENFILE):
        return tr("Raise the limit on open files.")
    return tr("Check the path and the free space there.")


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest choice, or all of them if none is near.

    >>> suggest("zonse", ["zones", "unit"])
    'Did you mean "zones"?'
    """
    known = list(choices)
    return did_you_mean(word, known) or tr("Use one of: {known}.", known=known)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest choice, or no text if none is near."""
    nearest = difflib.get_close_matches(word, list(choices), n=1)
    return tr('Did you mean "{nearest}"?', nearest=nearest[0]) if nearest else ""
