"""Mathematics as it is typeset, or typed on other keyboards, rewritten in ASCII."""

import re
import unicodedata

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_POWER = re.compile(f"[{_SUPERSCRIPTS}]+")
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789+-")
# Unicode's own normalisation would make 1½ into 11/2, and 10³ into 103.
_PLAIN = str.maketrans(
    {
        **{chr(code): unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFF5F)},
        **dict.fromkeys("−–—‒‐‑﹣", "-"),
        **dict.fromkeys("×·⋅∙∗", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("µμ", "u"),
        **dict.fromkeys("°º˚", " deg "),
        **dict.fromkeys("\n\r\t", " "),
        **dict.fromkeys("^＾", "**"),
        "π": " pi ",
    }
)


def in_ascii(text: str) -> str:
    """What has no ASCII form is left as it is."""
    text = _POWER.sub(lambda power: "**" + power[0].translate(_LOWERED), text)
    return text.translate(_PLAIN).strip()
