"""Units as other trades and languages spell them, put into the spellings of `kinds`."""

import re
import unicodedata
from functools import lru_cache


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {other: usual for usual, others in spellings.items() for other in others.split()}


# Whole words of a unit, in lower case.
_WORDS = _by_spelling(
    {
        "Pa": "па 帕", "hPa": "гпа", "kPa": "кпа 千帕", "MPa": "мпа 兆帕", "bar": "бар 巴 bars",
        "mbar": "мбар", "atm": "атм", "at": "ат", "ata": "ата", "at(g)": "ати atü", "kgf": "кгс kp 公斤力",
        "kg": "кг 千克 公斤", "g": "г", "t": "т 吨 tonne tonnes", "lb": "lbs", "mol": "моль",
        "kmol": "кмоль kgmol kgmole kmole", "lbmol": "lbmole",
        "m": "м 米", "cm": "см 厘米", "mm": "мм 毫米", "um": "мкм", "mil": "mils thou", "L": "л 升",
        "m3": "立方米 立方 方", "Nm": "нм", "Nm3": "标方 标立 标准立方米 标立方米",
        "s": "с сек 秒 sec", "min": "мин 分 分钟", "h": "ч час 时 小时 hour", "d": "сут сутки 天 日",
        "W": "вт 瓦", "kW": "квт 千瓦", "MW": "мвт 兆瓦", "hp": "bhp shp", "J": "дж", "kJ": "кдж 千焦",
        "kcal": "ккал 千卡 大卡", "Gcal": "гкал", "N": "н", "kN": "кн", "K": "к °k degk °к",
        "°C": "°с 摄氏度 grdc", "r": "об 转", "Hz": "гц", "t/h": "tph", "t/d": "tpd",
        "Nm3/h": "ncmh", "Sm3/h": "scmh", "Sm3/d": "scmd", "MMSm3/d": "mmscmd", "scf/d": "scfd",
    }
)  # fmt: skip
_MILLI = {"мВт": "mW", "мПа": "mPa"}  # which letter case alone sets apart from mega
# Patterns are compiled when first used, since `--help` imports this module too.
_WORD = r"(?i)°?(?:[a-zü]+|[а-яё]+|[\u4e00-\u9fff]+)"
_LATIN_WORD = r"(?i)°?[a-zü]+"  # the same for most texts, and ten times as quick to compile
_NORMAL, _STANDARD = r"(?:n|i\. ?n\.?|norm(?:al)?|н\. ?у\.?|标况|标态|标)", r"(?:s|std|standard)"
_PHRASES = (
    (r"^(?:u|tr)/min$", "rpm"),
    (r"^(kg|lb)[- ]mole?", r"\1mol"),
    (r"^(mm|m|in)\.? ?(?:w\.?[cs]\.?|aq|c\.?[ea]\.?|h2o)(?=$|[ (])", r"\1H2O"),
    (r"^(mm|in)\.? ?w\.?g\.?$", r"\1WG"),
    (r"^(?:мм\.? ?вод\.? ?ст\.?|毫米水柱)", "mmH2O"),
    (r"^(?:мм\.? ?рт\.? ?ст\.?|毫米汞柱)", "mmHg"),
    (r"^град\.? ?[сc]$", "°C"),
    (
        r"(?<=.{2})(?<!^at)[ ,]*(?:\((?:изб\w*\.?|表压?|ü|rel\.?|eff\.?)\)"
        r"|(?:изб\w*\.?|表压|ü| rel\.?))$",
        "(g)",
    ),
    (r"(?<=.{2})[ ,]*(?:\((?:абс\w*\.?|绝压?|abs\.)\)|(?:абс\w*\.?|绝压|abs\.))$", "(a)"),
    (rf"^[mм]3(/\w+?)(?: ?\({_NORMAL}\)|,? {_NORMAL})$", r"Nm3\1"),
    (rf"^m3(/\w+?)(?: ?\({_STANDARD}\)|,? {_STANDARD})$", r"Sm3\1"),
    (rf"^(?:m3 ?\({_NORMAL}\)|m3 ?n|mn3)(?=/)", "Nm3"),
    (rf"^(?:m3 ?\({_STANDARD}\)|std\.? ?m3)(?=/)", "Sm3"),
)
_MULTIPLE = (
    r"(?i)(?:[x×*] ?)?(?:1(?P<zeros>0{3,6})(?!\d)|(?:10\^|10\*\*|1?e)(?P<power>[346]))[ *·x×]*(?=[^\W\d_])"
    r"|(?P<word>тыс|млн|万)\.? ?"
)
_POWERS = {"тыс": 3, "万": 4, "млн": 6}


def normalised(unit: str) -> str:
    """Without raised and full-width characters; a raised power of ten keeps its meaning."""
    return unicodedata.normalize("NFKC", re.sub("10(?=[³⁴⁶])", "10^", unit.replace("º", "°"))).strip()


@lru_cache(maxsize=4096)
def usual_spelling(unit: str) -> str:
    """The same unit as `kinds` spells it; unknown words stay.

    >>> [usual_spelling(unit) for unit in ("кгс/см²", "MPa(表)", "m3/h(N)", "barü", "标方/小时", "kg/s")]
    ['kgf/cm2', 'MPa(g)', 'Nm3/h', 'bar(g)', 'Nm3/h', 'kg/s']
    """
    text = normalised(unit)
    for pattern, usual in _PHRASES:
        text = re.sub(pattern, usual, text, flags=re.IGNORECASE)
    words = _LATIN_WORD if max(text, default="") <= "ÿ" else _WORD
    return re.sub(words, lambda word: _MILLI.get(word[0]) or _WORDS.get(word[0].casefold(), word[0]), text)


def split_multiple(unit: str) -> tuple[float, str]:
    """The power of ten before a unit, and the unit in its usual spelling.

    >>> split_multiple("10³ m3/h"), split_multiple("万标方/天"), split_multiple("1/min")
    ((1000.0, 'm3/h'), (10000.0, 'Nm3/d'), (1.0, '1/min'))
    """
    text = usual_spelling(unit)
    if (match := re.match(_MULTIPLE, text)) is None:
        return 1.0, text
    power = _POWERS[match["word"].lower()] if match["word"] else int(match["power"] or len(match["zeros"]))
    return 10.0**power, usual_spelling(text[match.end() :])
