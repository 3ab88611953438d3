"""What the caller asks of a graph: the problem, and the options that every source takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

RULES = ("sum", "max", "min")
PROBLEMS = ("maxflow", "resistance", "pnorm")


@dataclass(kw_only=True)
class Request:
    """As `read_edges` describes them, checked. None leaves a matter to the input.

    Without a `problem`, the edges have to serve any. Without `joins`, the caller applies `arcs`.
    """

    is_file: ClassVar[bool] = False

    problem: str | None = None
    columns: str | Sequence[Any] | None = None
    weight: Any = None
    weights: str | None = None
    time: Any = None
    until: Any = None
    arcs: str | None = None
    directed: bool | None = False
    decimal: str | None = None
    date_format: str | None = None
    joins: bool = True

    def __post_init__(self) -> None:
        self.decimal = {".": "point", ",": "comma"}.get(self.decimal or "", self.decimal)
        self.check_choice("problem", PROBLEMS)
        self.check_choice("weights", ("conductance", "resistance"))
        self.check_choice("arcs", RULES)
        self.check_choice("directed", (True, False))
        self.check_choice("decimal", ("point", "comma"))
        self._check_columns()
        if self.weights is not None:
            self.problem = self.problem or "resistance"
        if not self.is_file:  # which may turn out to be a raster
            self.check_weights()
        if self.directed and not self.may_follow_arcs:
            raise ValueError(
                f"{self.flag('directed')} applies only to a maximum flow. Other problems take "
                f"arcs with {self.give(arcs='sum')}, or with max or min"
            )
        if self.directed and self.arcs is not None:
            raise ValueError(
                f"{self.flag('directed')} keeps the two directions apart, and {self.flag('arcs')} "
                "joins them: give one of the two"
            )
        if self.date_format is not None and self.time is None and self.until is None:
            raise ValueError(f"{self.flag('date_format')} needs {self.flag('time')}")

    def _check_columns(self) -> None:
        if self.weight is True:
            raise ValueError(f"{self.flag('weight')} is True: it must name a column, or be False")
        if (given := self.columns) is None:
            return
        self.columns = [x.strip() for x in given.split(",")] if isinstance(given, str) else [*given]
        if len(self.columns) not in (2, 3):
            raise ValueError(
                f"{self.flag('columns')} is {given!r}: it takes two ends and perhaps a weight"
            )
        if len(self.columns) == 3 and self.weight is not None:
            raise ValueError(
                f"give either {self.flag('weight')} or a third of {self.flag('columns')}"
            )

    def check_weights(self) -> None:
        if self.weights is not None and self.problem != "resistance":
            also = ", or to a raster" * self.is_file
            raise ValueError(
                f"{self.flag('weights')} applies only to an effective resistance{also}"
            )

    def check_choice(self, name: str, known: Sequence[Any]) -> None:
        if (value := getattr(self, name)) is not None and value not in known:
            choices = " or ".join(map(repr, known))
            raise ValueError(f"{self.flag(name)} is {value!r}: it must be {choices}")

    @property
    def may_follow_arcs(self) -> bool:
        return self.problem in (None, "maxflow")

    @property
    def wanted(self) -> list[Any]:
        """The columns that the options name."""
        named = [*(self.columns or ()), self.weight, self.time, self.until]
        return [x for x in named if x is not None and x is not False]

    def flag(self, name: str) -> str:
        """An option's name, as the caller spells it."""
        return "--" + name.replace("_", "-") if self.is_file else name

    def give(self, **options: Any) -> str:
        """Options with their values, as the caller would write them."""
        if self.is_file and options.get("directed"):
            return "--directed (in Python, directed=True)"
        if self.is_file and options.get("weight") is False:
            return "--columns with only the two ends (in Python, weight=False)"
        if self.is_file:
            return " ".join(f"{self.flag(name)} {value}" for name, value in options.items())
        keywords = ", ".join(f"{name}={value!r}" for name, value in options.items())
        is_everywhere = set(options) <= {"weight", "weights", "directed"}
        return keywords if is_everywhere else f"incflow.as_edges(graph, {keywords})"
