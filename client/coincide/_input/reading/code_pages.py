"""Tells a legacy code page by how much the words that it gives look like words of its languages."""

import math
import re
from collections.abc import Callable
from functools import partial
from itertools import islice, pairwise

_WESTERN = ["cp1252", "mac_roman", "cp850", "cp1250"]
_MOST_WORDS = 1_000

# A cost is how surprising a character is: roughly, minus the logarithm of its share of the text.
_ASCII, _ACCENT, _SIGN, _CAPITAL, _CLASH, _FREQUENT, _USUAL, _RARE = 3.5, 3.5, 5.0, 2.0, 5.0, 6.0, 8.5, 14.0
_WESTERN_START = 4.0  # how much better another alphabet must fit, where accents stand alone as in Western text
_WESTERN_SIGNS = "½¼¾²³µºª¿¡¥¢"
_SIGNS = _WESTERN_SIGNS + "\xa0«»\u2013—\u2018\u2019“”„…€£°№©®™§±·×•"  # noqa: RUF001
_FINAL = "ךםןףץςة"  # letters that only end a word

# The letters of each alphabet, the commonest first.
_ALPHABETS = {
    "cp1251": "оаеинтрслвкмдпуяыбзгьчйіхжшюцъщфэёїєјўљњћђџґ",
    "cp1253": "αοιετνρσκπμλςυηάίέόγδήωχύθφώβξζψϊϋΐ",
    "cp1255": "יוהלמרתאבשנעםדקחפכסגטצןזךףץ",
    "cp1256": "اليمونربتةدعسهفقكحأجشطصخىزإضثغذئءظآؤکپچگژ",
}
# Where each code page keeps its everyday characters, and some of the commonest, which tell overlapping pages apart.
_SCRIPTS = {
    "cp932": (0x889F, 0x9872, "".join(map(chr, [*range(0x3041, 0x3094), *range(0x30A1, 0x30F7)])) + "ー"),
    "gb18030": (
        0xB0A1,
        0xD7F9,
        "的一是不了在人有我他这中大来上国个到们为子和地出时年生会家学"
        "商品订单号名称编类别数量客户日期价格产项目种样本水果米面包牛奶茶酒肉鱼鸡蛋菜油糖豆苹香花红白",
    ),
    "cp949": (
        0xB0A1,
        0xC8FE,
        "이다의는에을하가고지한로기사서은도를대자리어시수인나아정일구"
        "상품주문번호명목객과우유빵치즈커피계란물라면김맥소차스트바채류장전부제국",
    ),
    "big5": (0xA440, 0xC67E, "的一是不了在人有我他這中大來上國個商品訂單號名稱編類數量水果米麵包牛奶茶酒肉魚雞蛋菜"),
}


def code_page(data: bytes) -> str:
    """The likeliest encoding of lines that are not UTF-8."""
    western = min(_WESTERN, key=lambda name: _oddities(data.decode(name, "replace")))
    runs = re.findall(rb"[\x80-\xff]+", data)
    are_lone = sum(len(run) > 2 for run in runs) * 5 <= len(runs)
    # No code page uses a byte below 0x30 within a character, nor those between the digits and @.
    pieces = (piece[:200] for piece in dict.fromkeys(re.split(rb"[\0-\x2f:-?]+", data)) if not piece.isascii())
    words = list(islice(pieces, _MOST_WORDS))
    costs: dict[str, Callable[[str], float]] = dict.fromkeys(
        [western] if are_lone else [western, "cp1250"], _latin_cost
    )
    costs |= {name: partial(_letter_cost, letters) for name, letters in _ALPHABETS.items()}
    costs |= {name: partial(_script_cost, name) for name in _SCRIPTS}

    def total(name: str) -> float:
        start = _WESTERN_START * are_lone * (name != western)
        return start + sum(_cost(word.decode(name, "replace"), costs[name], name in _WESTERN) for word in words)

    return min(costs, key=total)


def _oddities(text: str) -> int:
    strange = re.findall("[\ufffd\u0192\u201a\u2020\u2021\u02c6\u2030\xa4\xa6\xa8\xaf\xb8\u2200-\u25ff]", text)
    inside = re.findall("(?<=[a-z])[\xc0-\xd6\xd8-\xde\u017d\u0160\u0152\u0178\xb3\xb9\u201e](?=[a-z])", text)
    return len(strange) + len(inside)


def _cost(word: str, of_letter: Callable[[str], float], is_latin: bool) -> float:
    """Accents seldom touch each other, other alphabets seldom touch ASCII letters, and capitals come first."""
    cost = sum(_ASCII if char.isascii() else _SIGN if char in _SIGNS else of_letter(char) for char in word)
    cost += _CAPITAL * (word != word.lower()) + 2 * _RARE * word.count("\ufffd")
    cost += _CLASH * (not is_latin) * sum(char in _WESTERN_SIGNS for char in word)
    for left, right in pairwise(word):
        cost += _CLASH * (left in _FINAL and right.isalpha())
        if left.isalpha() and right.isalpha() and (wide := 2 - left.isascii() - right.isascii()):
            cost += _CLASH * ((wide == 2) * 0.5 if is_latin else wide == 1)
            cost += _CLASH * (left.islower() and right.isupper())
    return cost


def _latin_cost(char: str) -> float:
    return _ACCENT if char.isalpha() and char != "ƒ" else _USUAL


def _letter_cost(letters: str, char: str) -> float:
    rank = letters.find(char.lower())
    return _USUAL if rank < 0 else math.log(10) + rank / 10


def _script_cost(name: str, char: str) -> float:
    first, last, frequent = _SCRIPTS[name]
    if char in frequent:
        return _FREQUENT - (name == "cp932")
    if "\u3000" <= char <= "\u3011" or "\uff01" <= char <= "\uff5e":  # punctuation, and wide letters and digits
        return _USUAL
    if "\uff66" <= char <= "\uff9f":  # narrow katakana, a byte each, as tills print them
        return _SIGN + 0.5
    code = int.from_bytes(char.encode(name, "replace"))
    return _USUAL if first <= code <= last and (name in ("cp932", "big5") or code & 0xFF > 0xA0) else _RARE
