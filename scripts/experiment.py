"""What an experiment of reproduce.py consists of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import result_tables as tables

Table = Callable[[tables.Studies], Iterator[tables.Row]]


@dataclass
class Study:
    name: str
    example: str
    settings: str
    """Overrides of the built-in example, separated by spaces."""
    quick: str = ""
    """Further ones for the quick mode."""
    figures: str = ""


@dataclass
class Experiment:
    name: str
    title: str
    table: Table
    studies: list[Study]
    needs_highs: bool = False
    needs_sndlib: bool = False
    needs_abilene: bool = False
    page: str = "background/papers.md"
    """The page of docs/ that shows its tables."""
    more_tables: dict[str, Table] = field(default_factory=dict)
    """By the name of their file."""
