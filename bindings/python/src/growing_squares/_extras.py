"""Imports the libraries that only some methods need."""

from importlib import import_module
from typing import Any


def require(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        advice = f'{error}. Install it, or the extra "growing-squares[{extra}]".'
        raise ModuleNotFoundError(advice, name=error.name) from error
