"""When two spellings name the same station."""

import unicodedata

# Arabic and Persian keyboards have different forms of these letters.
PERSIAN_LETTERS = str.maketrans("يكى", "یکی")


def folded_name(name: str) -> str:
    """Equal for names that differ only in case or by keyboard."""
    return unicodedata.normalize("NFKC", name).translate(PERSIAN_LETTERS).casefold()
