"""What the four structures share: copying, pickling and `repr`."""

from __future__ import annotations

from typing import Any, Generic, Protocol, Self, TypeVar

from incflow._base.fixed import FixedSettings
from incflow.structures._guard import Guard
from incflow.structures._storage import Columns, pack, require_known_version, unpack


class Core(Protocol):
    """The compiled half of a structure."""

    @classmethod
    def load(cls, columns: Columns, /) -> Self: ...
    def save(self) -> Columns: ...
    def copy(self) -> Self: ...
    def num_vertices(self) -> int: ...


CoreT = TypeVar("CoreT", bound=Core)


class Structure(FixedSettings, Generic[CoreT]):
    """A dynamic structure. docs/structures.md says what a copy and a pickle keep."""

    _CORE: type[CoreT]

    def _attach(self, core: CoreT) -> None:
        self._guard = Guard(core)

    @classmethod
    def _wrap(cls, core: CoreT) -> Self:
        structure = cls.__new__(cls)
        structure._attach(core)
        return structure

    def _summary(self) -> str:
        """The sizes, for `repr`."""
        raise NotImplementedError

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return self._guard.read(self._CORE.num_vertices)

    def copy(self) -> Self:
        """An independent structure, which goes on exactly as this one would. Linear time."""
        return self._wrap(self._guard.read(self._CORE.copy))

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        return pack(self._guard.read(self._CORE.save))

    def __setstate__(self, state: Any) -> None:
        require_known_version(state)
        try:
            self._attach(self._CORE.load(unpack(state)))
        except ValueError as error:
            raise ValueError(f"this {type(self).__name__} pickle is damaged: {error}") from None

    def __repr__(self) -> str:
        try:
            summary = self._summary()
        except RuntimeError as refusal:
            summary = str(refusal)
        return f"<{type(self).__name__}: {summary}>"
