"""Text from bytes in whatever encoding they were saved."""

from __future__ import annotations

import codecs
import re

from ..._model.errors import InputError, notify
from ..options import flag

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [
    f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)
]
# Western text has no long run of accents, and no symbol next to a letter.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\W\d][£¥³¹¼¾±¶]|[£¥³¹¼¾±¶][^\W\d]")


def decode(data: bytes, source: str, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _wide(data[:4096])
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"there is no text encoding named {chosen!r}") from None
    except UnicodeError as error:
        if chosen:
            raise InputError(f"{source}: it is not valid {chosen}: {error}") from None
        text = _from_code_page(data, source)
    if "\0" in text:
        raise InputError(f"{source}: it is not a text file; save it as CSV, JSON or xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _wide(start: bytes) -> str | None:
    """UTF-16 with no mark shows in the zero half of each plain character."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 8 <= len(start):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _from_code_page(data: bytes, source: str) -> str:
    text, page = data.decode("cp1252", "replace"), "cp1252"
    if "\0" in text:
        return text
    if "\ufffd" in text or _NOT_WESTERN.search(text):
        from charset_normalizer import from_bytes

        guess = from_bytes(data, cp_isolation=_CODE_PAGES).best()
        if guess is None:
            raise InputError(
                f"{source}: it is not UTF-8, and its encoding is unclear; "
                f"give {flag('encoding', 'NAME')}"
            )
        text, page = str(guess), guess.encoding
    odd = re.search(r"[^\x00-\x7f]", text)
    at = odd.start() if odd else 0
    notify(
        f"{source} is not UTF-8, and was read as {page}; if {text[max(at - 8, 0) : at + 9]!r} "
        f"looks wrong, give {flag('encoding', 'NAME')}"
    )
    return text
