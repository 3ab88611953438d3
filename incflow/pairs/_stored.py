"""What the results of many pairs share: arrays that cannot change, and versioned pickles."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar

import numpy as np

from incflow._base.checks import check_version


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Stored:
    """A frozen dataclass whose pickle holds its fields and a version."""

    _PICKLE_VERSION: ClassVar[int] = 1

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if isinstance(value, np.ndarray):
                vars(self)[name] = view = value.view()
                view.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return fields | {"version": self._PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state["version"], self._PICKLE_VERSION)
        vars(self).update({field.name: state[field.name] for field in dataclasses.fields(self)})
        self.__post_init__()
