"""Cached properties that stay out of `vars()`, so that `Machine(**vars(machine))` sees only fields."""

from functools import cached_property
from typing import Any, Self, TypeVar, overload

_Value = TypeVar("_Value")


class WithMemory:
    """The base of a frozen dataclass that has `remembered` properties."""

    __slots__ = ("_memory",)

    def __getstate__(self) -> dict[str, Any]:
        # A frozen class would refuse the slot when it is copied or unpickled.
        return vars(self)


class remembered(cached_property[_Value]):
    """Like `cached_property`, for a class `WithMemory`."""

    @overload
    def __get__(self, instance: None, owner: type[Any] | None = None) -> Self: ...

    @overload
    def __get__(self, instance: object, owner: type[Any] | None = None) -> _Value: ...

    def __get__(self, instance: Any, owner: type[Any] | None = None) -> Self | _Value:
        if instance is None:
            return self
        memory: dict[str | None, _Value] | None = getattr(instance, "_memory", None)
        if memory is None:
            memory = {}
            object.__setattr__(instance, "_memory", memory)
        if self.attrname not in memory:
            memory[self.attrname] = self.func(instance)
        return memory[self.attrname]
