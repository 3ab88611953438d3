"""Refuses assignments that look like a change of settings, and would do nothing."""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING, Any, ClassVar


class FixedSettings:
    """No parameter of the constructor can be assigned as an attribute.

    Other names are free. So are all names in a subclass from outside incflow, which may well keep
    its arguments under their own names.
    """

    _FIXED: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        is_ours = cls.__module__.partition(".")[0] == "incflow"
        cls._FIXED = frozenset(inspect.signature(cls.__init__).parameters if is_ours else ())

    if not TYPE_CHECKING:  # or a type checker would accept every misspelt attribute

        def __setattr__(self, name: str, value: Any) -> None:
            if name in self._FIXED:
                raise AttributeError(
                    f"{name} is fixed when the {type(self).__name__} is made: make a new one"
                )
            super().__setattr__(name, value)
