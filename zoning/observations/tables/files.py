"""The files that a user names, and their bytes and text."""

import codecs
import glob
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from pathlib import Path

from zoning.core.errors import InputError, SettingNeededError, cause_of
from zoning.core.language import tr

MAX_FILE_BYTES = 2_000_000_000
"""Of one file, as stored and as unpacked: some 70 million rows of station, date and value."""
MAX_PACKING = 200
"""Tables of records shrink 5 to 30 times. A large file that shrank more than this is not one."""
_ALWAYS_UNPACKED_BYTES = 100_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
# The letters of a file must all come from one language for its code page to be believed.
_ALPHABETS = {
    "cp1252": (
        "äöüß", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åäöé", "åæøé", "áéíóúýðþæö",
        "äöõüšž", "àçèéíïòóúü",
    ),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіўїєґђјљњћџѓќѕ",),
}  # fmt: skip
_SIGNS = "°²³№–—−‘’“”„«»…·×±€£§©®µº\xa0\xad"
_SAMPLE_WORDS = 5000


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            if path.stat().st_size > MAX_FILE_BYTES:
                raise _too_large(path, MAX_FILE_BYTES)
            if file.peek(2)[:2] != b"\x1f\x8b":
                return _read_up_to(file, MAX_FILE_BYTES, path)
            with gzip.GzipFile(fileobj=file) as unpacked:
                return _read_up_to(unpacked, _unpacked_limit(path.stat().st_size), path)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(
            tr("{path}: the archive is damaged. Copy or download it again.", path=path)
        ) from None
    except OSError as error:
        raise InputError(tr("{path}: {cause}. Check the path.", path=path, cause=cause_of(error))) from None


def open_zip(content: bytes, path: Path) -> zipfile.ZipFile:
    """Open a zip archive (a workbook is one), unless it would unpack past the limits."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        raise InputError(
            tr("{path}: the archive is damaged. Copy or download it again.", path=path)
        ) from None
    limit = _unpacked_limit(len(content))
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise _too_large(path, limit)
    return archive


def _unpacked_limit(packed_bytes: int) -> int:
    return min(MAX_FILE_BYTES, max(_ALWAYS_UNPACKED_BYTES, MAX_PACKING * packed_bytes))


def _read_up_to(file: io.BufferedIOBase, limit: int, path: Path) -> bytes:
    content = io.BytesIO()
    while block := file.read(1 << 24):
        content.write(block)
        if content.tell() > limit:
            raise _too_large(path, limit)
    return content.getvalue()


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(
        tr(
            "{path}: its content is over the limit of {limit:,.0f} MB for such a file. Split it into "
            "several files, and name them with a glob.",
            path=path,
            limit=limit / 1e6,
        )
    )


def decode(content: bytes, path: Path, encoding: str | None = None) -> tuple[str, str]:
    """Return a file's text and the name of its encoding. `encoding` serves for what is not Unicode.

    >>> decode("Мінск;Гродна".encode("cp1251"), Path("a.csv"))
    ('Мінск;Гродна', 'cp1251')
    """
    content, name = to_utf8(content, path, encoding)
    return content.decode(), name


def to_utf8(content: bytes, path: Path, encoding: str | None = None) -> tuple[bytes, str]:
    """As `decode`, but give UTF-8 bytes with no mark. Large files are then not copied."""
    codec = next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)
    codec = codec or _unmarked_utf16(content[:2000])
    if codec is None:
        marked = content.startswith(codecs.BOM_UTF8)
        content = content.removeprefix(codecs.BOM_UTF8)
        if content.isascii() or _is_utf8(content):
            return content, "UTF-8"
        codec = "utf-8" if marked else encoding or _code_page(content, path)
    try:
        return content.decode(codec).encode(), codec.upper() if codec.startswith("utf") else codec
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            tr(
                "{path}, row {line}: this is not {codec} text. Save the file as UTF-8.",
                path=path,
                line=line,
                codec=codec,
            )
        ) from None


def _is_utf8(content: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), 1 << 24):
            decoder.decode(content[start : start + (1 << 24)])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(content: bytes, path: Path) -> str:
    """Choose the code page in which the words that are not ASCII make sense.

    General detectors weigh running text, and are lost in a table of digits with a few place names.
    """
    start = re.search(rb"[\x80-\xff]", content)
    sample = content[max(0, start.start() - 50 if start else 0) :][:2_000_000]
    found = (word for word in re.findall(rb"[A-Za-z\x80-\xff]+", sample) if not word.isascii())
    words = list(dict.fromkeys(found))[:_SAMPLE_WORDS]
    if sum(map(_is_utf8, words)) > len(words) / 2:
        return "utf-8"  # with a damaged byte, which the error will point to
    faults = {
        page: min(sum(_is_nonsense(word, page, letters) for word in words) for letters in alphabets)
        for page, alphabets in _ALPHABETS.items()
    }
    # A list may span several Western countries, but one language is the better explanation.
    western = sum(_is_nonsense(word, "cp1252", "".join(_ALPHABETS["cp1252"][:7])) for word in words)
    if western < min(faults.values()):
        faults["cp1252"] = western
    best = min(faults, key=lambda page: faults[page])
    if faults[best] > len(words) / 3:
        line = content.count(b"\n", 0, start.start() if start else 0) + 1
        raise SettingNeededError(
            tr(
                "{path}, row {line}: the text is not Unicode, and its code page is not clear. Save the "
                'file as UTF-8, or set encoding (such as "cp1257") in the project file.',
                path=path,
                line=line,
            )
        )
    return best


def _is_nonsense(word: bytes, page: str, letters: str) -> bool:
    text = word.decode(page, "replace")
    foreign = [sign for sign in text if not sign.isascii() and sign not in _SIGNS]
    if any(sign.lower() not in letters for sign in foreign):
        return True
    if re.search(r"[^\W\d_²³º][²³£§©®±×№«»·µ][^\W\d_]", text):  # Polish ł read as ³
        return True
    if foreign and "CYRILLIC" in unicodedata.name(foreign[0]):
        # Belarusian typists use the Latin i. Lower case that turns to upper is KOI8 read as cp1251.
        return bool(re.search(r"[A-HJ-Za-hj-z]|^[а-я][А-Я]{2}", text))
    return len(foreign) > 3 and len(foreign) == len(text)


def matching_files(pattern: Path) -> list[Path]:
    """Return the files that a glob matches."""
    # The project's own folder may have brackets in its name.
    folder = next((parent for parent in pattern.parents if parent.is_dir()), Path())
    names = glob.glob(str(pattern.relative_to(folder)), root_dir=folder, recursive=True)  # noqa: PTH207
    found = (folder / name for name in sorted(names))
    return [path for path in found if path.is_file() and not path.name.startswith("~$")]  # Excel's lock files
