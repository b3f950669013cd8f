"""Things found by name: generators, models, tasks, procedures, judgements, claims."""

import inspect
import pkgutil
from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from typing import Any, Generic, TypeVar

from vispsy._shared.messages import unknown

Product = TypeVar("Product")
Factory = TypeVar("Factory", bound=Callable[..., Any])


class Registry(Generic[Product]):
    """The factories that the modules of one package register. Adding a file is enough."""

    def __init__(self, what: str, package: str) -> None:
        self._what = what
        self._package = package
        self._registered: dict[str, Callable[..., Product]] = {}

    def register(self, name: str) -> Callable[[Factory], Factory]:
        def add(factory: Factory) -> Factory:
            self._registered[name] = factory
            return factory

        return add

    @cached_property
    def _factories(self) -> dict[str, Callable[..., Product]]:
        for module in pkgutil.iter_modules(import_module(self._package).__path__):
            import_module(f"{self._package}.{module.name}")
        return self._registered

    def names(self) -> list[str]:
        return sorted(self._factories)

    def name_of(self, factory: object) -> str | None:
        return next((name for name, each in self._factories.items() if each is factory), None)

    def __getitem__(self, name: str) -> Callable[..., Product]:
        if name not in self._factories:
            raise unknown(self._what, name, self.names())
        return self._factories[name]

    def summary(self, name: str) -> str:
        """The first line of the factory's docstring."""
        return (inspect.getdoc(self[name]) or "").partition("\n")[0]
