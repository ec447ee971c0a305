"""What a key's type and default say about it, for --help and the manual."""

from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from .options import Config, option_of


def _holds(annotation: Any, kind: type) -> bool:
    return annotation is kind or any(_holds(inner, kind) for inner in get_args(annotation))


def holds(key: str, kind: type) -> bool:
    """Whether a key's values are, or are made of, a type such as int."""
    return _holds(Config.model_fields[key].annotation, kind)


PATH_KEYS = [key for key in Config.model_fields if holds(key, Path)]
# Those that map a variable to some text. Their flags are repeated, as --units pr=mm.
MAPPING_KEYS = [
    key for key, field in Config.model_fields.items() if field.annotation == dict[str, str]
]


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def meaning(key: str, quote: str = "") -> str:
    """A key's help, followed by its choices if it has any."""
    choices = [f"{quote}{x}{quote}" for x in _choices(Config.model_fields[key].annotation)]
    if not choices:
        return option_of(key).help
    return f"{option_of(key).help.removesuffix('.')}: {', '.join(choices[:-1])} or {choices[-1]}."


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return ",".join(map(_shown, value))
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).lower()


def default_text(key: str) -> str:
    """What holds if a key is left out; nothing where there is nothing to say."""
    field, otherwise = Config.model_fields[key], option_of(key).otherwise
    if otherwise:
        return otherwise
    return "" if field.is_required() or field.default is None else _shown(field.default)
