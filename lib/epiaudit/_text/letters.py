"""Names of symbols, and numbers, in plain Unicode, for places where mathematics is not typeset."""

import re
import unicodedata

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def greek(word: str) -> str:
    """Return the Greek letter that a word such as "beta" names. Any other word is returned as it is."""
    case = "CAPITAL" if word[0].isupper() else "SMALL"
    try:  # Unicode spells it "lamda"
        return unicodedata.lookup(f"GREEK {case} LETTER {word.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return word


def lettered(sentence: str) -> str:
    """Rewrite the names in a sentence with Greek letters and subscripts: eta1 as η₁, and R0 as R₀."""

    def name(match: re.Match[str]) -> str:
        letter = greek(match[1])
        return letter + match[2].translate(SUBSCRIPTS) if len(letter) == 1 else match[0]

    return re.sub(r"(?<![\w.])([A-Za-z]+)(\d*)\b", name, sentence)


def with_powers_of_ten(sentence: str) -> str:
    """Rewrite the numbers that Python has formatted with an exponent: 3e+10 as 3 × 10¹⁰."""
    pattern = r"(?<![\w.-])(-?\d(?:\.\d+)?)e([-+]\d\d+)\b"
    return re.sub(pattern, lambda m: f"{m[1]} × 10{str(int(m[2])).translate(SUPERSCRIPTS)}", sentence)
