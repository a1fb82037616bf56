"""The words of a heading that change what its numbers mean, and those that are known not to.

A word for gauge or standard beside a plain unit, such as bar or m3/h, is refused. So is a multiplier, since
tables write those both ways round. Any other unknown word beside a plain unit gives a warning, as do words
such as corrected, dry, setpoint and difference.
"""

import re
import unicodedata
from collections.abc import Iterable

SAYS_GAUGE = re.compile(
    r"\b(gau?ge|изб\w*|rel|relati\w+|(bar|psi|[km]pa)g|efectiva|effective)\b|\((g|ü|表)\)"
    r"|(ü|ue)berdruck|overpressure|overdruk|man[oô]m[eéè]tri|sobrepres|surpression|nadciśn|манометрич"
    r"|表压|表壓|ゲージ|게이지",
    re.IGNORECASE,
)
SAYS_STANDARD = re.compile(
    r"\b(standard|norm|est[aá]ndar|padrão|норм|стандарт)|\b(std|stp|ntp|fad|free air|[ns]m3|scf[mhd]?|нм3)\b"
    r"|\b(i\. ?n|н\. ?у|ст\. ?у)\b|\(n\)|\b0 ?°c|标[况准态方立]|標準|ノルマル|표준",
    re.IGNORECASE,
)
SAYS_MULTIPLE = re.compile(
    r"(?:(?<![a-z])x|[×*÷]| /) ?(?:10+|1[,. ]000|0[.,]0*1|1e[-+]?\d)(?!\d)|\b10+ ?[x×](?![a-z])"
    r"|\b10(?:\^|\*\*)|10[⁻²³⁴⁵⁶]|\b1e[-+]?\d\b|\bin 1[,. ]?000|\(1[,. ]?000\)|['’(]000s?\b|\b1000s\b"
    r"|\b(?:thousand|million|millones|tausend|tsd\b|mio\b|millier|тыс|млн)|万|千(?![克瓦帕焦卡])",
    re.IGNORECASE,
)
SAYS_ISENTROPIC = re.compile(r"isentrop|adiabat|等熵|绝热|адиабат|изоэнтроп", re.IGNORECASE)
# These make a number something other than the plain reading, whatever its unit.
_CHANGES_ANY = re.compile(
    r"\b(?:corrected|corr|reduced|referred|normali[sz]ed|scaled|specific|delta|diff|difference|differential"
    r"|rise|drop|deviation|offset|setpoint|set point|limit|alarm|vacuum|per \w+|each|(?:dry|wet)(?! bulb)"
    r"|wet bulb|dew|electrical|motor|trocken\w*|soll\w*|\w*differenz\w*"
    r"|сух\w+|перепад\w*|привед\w+|уставк\w+)\b"
    r"|δ|干基|折合|压差|温差|温升|设定|露点",
    re.IGNORECASE,
)
_PLAIN = """
    pressure press pres temperature temp flow rate volume volumetric vol capacity mass speed head power inlet
    outlet suction suct discharge disch intake delivery exit entry feed product supply header line interstage
    stage section casing compressor comp blower machine train unit rotor shaft gas air process main first
    second third fourth final last upstream downstream before after the and for from flange measured reading
    value data curve map test design rated mean average avg total actual act absolute abs ambient atmospheric
    barometer barometric site cooler water cooling transmitter sensor meter probe oxygen nitrogen hydrogen
    station surface
    druck saug ansaug eintritt austritt end ein aus gang volumen strom durchfluss menge betrieb absolut stufe
    verdichter luft umgebung förder pression presión presion pressão pressione débit debit caudal vazão
    portata aspiration refoulement entrée sortie entrada salida succión descarga absolue absoluta
    давлен расход объем объём всас всасыван нагнетан вход выход ступен компрессор газ воздух абс
    абсолютн производительност фактическ рабоч атмосферн
    压力 流量 体积 容积 入口 出口 进口 进气 排气 吸气 吸入 排出 压缩机
    绝压 绝对 实际 工况 大气 空气 一 二 三 四 级 段
"""
_PLAIN_WORD = re.compile(rf"(?:(?:{'|'.join(_PLAIN.split())})s?){{1,6}}(?:e|[а-я]{{1,3}})?")
# Other words of two letters say nothing, unless they are Chinese.
_SHORT_MARKS = ("g", "ü", "e", "pg", "pü", "pe", "n", "qn", "vn", "k")
_LONGEST_TAG = 4  # letters of an instrument's tag, as in PDIT


def changing_words(heading: str, expected: str) -> list[str]:
    """The words that make a column something other than the plain quantity, unless `expected` has them too.

    >>> changing_words("Corrected speed", "main.speed"), changing_words("Dry bulb", "inlet.temperature")
    (['Corrected'], [])
    """
    found = _CHANGES_ANY.findall(heading.replace("_", " "))
    is_difference = re.search("drop|rise|approach|difference", expected) is not None
    return [word for word in found if word.casefold() not in expected.casefold() and not is_difference]


def unknown_words(heading: str, expected: Iterable[str]) -> list[str]:
    """The words that are neither plain, nor in `expected`, nor parts of a tag.

    >>> unknown_words("PI-101 Saugdruck", ()), unknown_words("Övertryck K1", ["K1.inlet.pressure"])
    ([], ['Övertryck'])
    """
    known = {word.casefold() for text in expected for word in _words(text)}
    is_tag = re.search(r"\d", heading) is not None
    return [
        word
        for word in _words(heading)
        if (len(word) > 2 or word > "\u2e80" or (word.casefold() in _SHORT_MARKS and not is_tag))
        and not (is_tag and word.isupper() and (len(word) <= _LONGEST_TAG or " " not in heading))
        and word.casefold() not in known
        and not _PLAIN_WORD.fullmatch(word.casefold())
    ]


def _words(text: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W\d_]+", parted)
