"""Identifiers that are safe in a language, whatever the symbols were called."""

import re
import unicodedata

from ruinsym.algebra.code.languages import Language


def _spelled(character: str) -> str:
    if character.isascii():
        return character if character.isalnum() else "_"
    words = unicodedata.name(character, "").split()
    return words[-1].lower().replace("lamda", "lambda") if words[:1] == ["GREEK"] else "_"


class Names:
    """Hands out identifiers, each one once, and none that the language or its templates use."""

    def __init__(self, language: Language) -> None:
        templates = [language.functions, language.complex_functions, language.loops]
        text = " ".join(
            [*(t for table in templates for t in table.values()), language.roots, language.pointwise_main]
        )
        self.taken = {*language.reserved, *re.findall(r"(?<![\w$.])([A-Za-z]\w*)\(", text), "point"}

    def new(self, wish: str) -> str:
        name = "".join(map(_spelled, unicodedata.normalize("NFKC", wish[:60]))).strip("_")
        # The last two are families of C's macros.
        if not re.fullmatch(r"[A-Za-z]\w*", name) or re.fullmatch(
            r"(M|FP|HUGE|MATH)_[A-Z\d_]{2,}|math_\w+", name
        ):
            name = "x_" + re.sub(r"\W", "_", name)
        free, count = name, 1
        while free in self.taken:
            free, count = f"{name}_{count if count > 1 else ''}", count + 1
        self.taken.add(free)
        return free
