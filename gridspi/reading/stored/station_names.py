"""When two spellings name the same station."""

# Arabic and Persian keyboards have different forms of these letters.
PERSIAN_LETTERS = str.maketrans("يكى", "یکی")


def folded_name(name: str) -> str:
    """Equal for names that differ only in case or by keyboard."""
    return name.translate(PERSIAN_LETTERS).casefold()
