"""Output for a stream that cannot encode every symbol, such as a pipe on Windows."""

import codecs
import sys
import unicodedata

_SPELLINGS = {
    "−": "-",
    "–": "-",
    "′": "'",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "°": " deg",
    "√": "sqrt",
    "∞": "inf",
    "✓": "yes",
    "✗": "no",
    "λ": "lambda",
}


def spell_out_missing_symbols() -> None:
    codecs.register_error("vispsy", _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="vispsy")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(symbol: str) -> str:
    if symbol in _SPELLINGS:
        return _SPELLINGS[symbol]
    if (simpler := unicodedata.normalize("NFKC", symbol)) != symbol:
        return "".join(map(_in_ascii, simpler))
    words = unicodedata.name(symbol, "").split()
    if words[:1] == ["GREEK"] and words[2:-1] == ["LETTER"]:
        return words[-1].lower() if words[1] == "SMALL" else words[-1].title()
    # An escape keeps two names apart, where question marks would not.
    return symbol.encode("ascii", "backslashreplace").decode()
