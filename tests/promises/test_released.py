"""A program written against a release keeps working."""

import inspect
import operator
import tomllib
from pathlib import Path

import pytest
import typer

import gridspi
from gridspi.cli.main import app
from gridspi.pipeline.config.options import Config

RELEASED = tomllib.loads(Path(__file__).with_name("released.toml").read_text(encoding="utf-8"))


def parameters_of(text):
    return inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters


@pytest.mark.parametrize(("name", "signature"), RELEASED["functions"].items())
def test_a_function_takes_every_call_that_it_took(name, signature):
    then = parameters_of(signature)
    now = inspect.signature(operator.attrgetter(name)(gridspi)).parameters
    for place, (key, old) in enumerate(then.items()):
        assert now[key].default == old.default, key
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (list(now)[place], now[key].kind) == (key, old.kind)
    added = [new for key, new in now.items() if key not in then]
    assert [new.name for new in added if new.default is new.empty] == []


def test_the_classes():
    assert set(RELEASED["classes"]) <= set(gridspi.__all__)
    assert issubclass(gridspi.InputError, ValueError)
    assert issubclass(gridspi.DataWarning, UserWarning)


@pytest.mark.parametrize(("command", "flags"), RELEASED["flags"].items())
def test_a_command_keeps_its_flags(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    offered = {flag for x in parameters for flag in (*x.opts, *x.secondary_opts)}
    assert set(flags.split()) <= offered


def test_the_config_keeps_its_keys_and_defaults():
    assert set(RELEASED["keys_without_default"].split()) <= set(Config.model_fields)
    defaults = Config(inputs=["in.nc"], out="out").model_dump(mode="json")
    assert {key: defaults[key] for key in RELEASED["defaults"]} == RELEASED["defaults"]
