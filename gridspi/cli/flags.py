"""The config's keys as flags."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from ..errors import InputError
from ..pipeline.config.descriptions import MAPPING_KEYS, PATH_KEYS, default_text, holds, meaning
from ..pipeline.config.options import UPDATE_KEYS, Config, option_of

Command = TypeVar("Command", bound=Callable[..., None])

RUN_FLAGS = [key for key in Config.model_fields if option_of(key).has_flag]
UPDATE_FLAGS = [key for key in UPDATE_KEYS if key in RUN_FLAGS]


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _metavar(key: str) -> str:
    if key in PATH_KEYS:
        return "FILE"
    if holds(key, str):
        return "TEXT"
    return "N" if holds(key, int) or holds(key, float) else "CHOICE"


def _parameter(key: str, shows_default: bool) -> inspect.Parameter:
    """A flag that gives text for the config to check, or None if it is left out."""
    option, help = option_of(key), meaning(key)
    names = [*filter(None, [option.alias]), _flag(key)]
    metavar: str | None = option.metavar or _metavar(key)
    kind: Any = str | None
    if holds(key, bool):
        kind, metavar = bool | None, None
        names = [f"{_flag(key)}/{_flag(f'no_{key}')}"]
    elif key in PATH_KEYS:
        kind = Path | None
    elif key in MAPPING_KEYS:
        kind, help = list[str] | None, f"{help} Repeatable."
    if shows_default and default_text(key):
        help += f" Default: {default_text(key)}."
    flag = typer.Option(
        *names, help=help, metavar=metavar, rich_help_panel=option.section, show_default=False
    )
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(key, keyword, default=None, annotation=Annotated[kind, flag])


def with_flags(*keys: str, shows_defaults: bool = True) -> Callable[[Command], Command]:
    """Give a command the flags of these keys, which arrive in its **flags."""

    def decorate(command: Command) -> Command:
        parameters = inspect.signature(command).parameters.values()
        declared = [x for x in parameters if x.kind is not inspect.Parameter.VAR_KEYWORD]
        added = [_parameter(key, shows_defaults) for key in keys]
        # Typer reads a command's flags from its signature.
        command.__signature__ = inspect.Signature(declared + added)  # type: ignore[attr-defined]
        return command

    return decorate


def _pairs(key: str, texts: list[str]) -> dict[str, str]:
    """['pr=rrr24'] as a mapping."""
    flag, mapping = option_of(key).alias or _flag(key), {}
    for text in texts:
        variable, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag} {text!r} names no variable; write it as {flag} pr={text}")
        mapping[variable.strip()] = value.strip()
    return mapping


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were given, as the config's keys."""
    options = {key: value for key, value in flags.items() if value not in (None, [])}
    for key in options.keys() & MAPPING_KEYS:
        options[key] = _pairs(key, options[key])
    return options
