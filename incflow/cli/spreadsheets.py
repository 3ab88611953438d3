"""Tells the labels that a spreadsheet would run as a formula, or turn into something else."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable

# A spreadsheet keeps 15 digits.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
# A formula, an error value such as #N/A, the mark itself, or a truth value.
_SPECIAL = re.compile(
    r"\s*[-=+@'\u2212].*|[\t\r\n].*|\s*#[^\W\d][\w/¡¿]*[!?]?\s*|#[¡¿].*"
    r"|\s*(true|false|wahr|falsch|vrai|faux|verdadero|falso|vero|waar|onwaar)\s*",
    re.IGNORECASE | re.DOTALL,
)
_MONTHS = (
    "jan january feb february mar march apr april may jun june jul july aug august sep sept "
    "september oct october nov november dec december "
    "januar februar mär mrz märz mai juni juli okt oktober dez dezember "
    "janv janvier févr février mars avr avril juin juil juillet août septembre octobre novembre "
    "déc décembre ene enero febrero marzo abr abril mayo junio julio agosto septiembre octubre "
    "noviembre dic diciembre"
)
_DAYS = "mon monday tue tuesday wed wednesday thu thursday fri friday sat saturday sun sunday"
_CURRENCIES = "usd eur gbp jpy chf cad aud cny rmb inr kr zł kč ft lei 円 元"
_WORDS = frozenset(f"{_MONTHS} {_DAYS} {_CURRENCIES} utc gmt 年 月 日 時 时 分 秒 년 월 일".split())
# Letters that belong to a number only in their place: 1e5, 1st, 9 a, 2024-01-31T10:00Z, R$ 5.
_AFFIXES = re.compile(
    r"(?<=[\d.,])e(?=[-+]?\d+\s*$)|(?<=\d)(st|nd|rd|th)(?=\W)|(?<=\d)(\s*[ap]\.?m\.?|\s+[ap])\s*$"
    r"|(?<=-\d\d)t(?=\d\d?:)|(?<=:\d\d)[zap]$|(?<=\.\d{3})z$|^[a-z]{1,2}(?=\$)"
)
_LETTERS = re.compile(r"[^\W\d_]+")
_DIGIT = re.compile(r"\d")
_PUNCTUATION = re.compile(r"[-+.,:/()%'\u2019\u2212\u2044\u2030\u066a-\u066c\d\s]+")


def as_text(label: Hashable) -> str:
    """The label, after an apostrophe if a spreadsheet would take it for anything but itself."""
    text = str(label)
    if _PLAIN_INTEGER.fullmatch(text):
        return text
    if isinstance(label, tuple):  # a raster's cell, in the brackets of a negative amount
        return f"'{text}"
    plain = unicodedata.normalize("NFKC", text)
    return f"'{text}" if _SPECIAL.fullmatch(plain) or _is_value(plain.lower()) else text


def _is_value(text: str) -> bool:
    """Whether it has digits, and nothing else that a number, amount, date or time could not."""
    if not _DIGIT.search(text):
        return False
    text = _AFFIXES.sub(" ", text)
    if not _WORDS.issuperset(_LETTERS.findall(text)):
        return False
    rest = _PUNCTUATION.sub("", _LETTERS.sub("", text))
    return all(unicodedata.category(mark) == "Sc" for mark in rest)
