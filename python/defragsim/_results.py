"""The results of a study: its tables, and its figures."""

import html
import json
import pathlib
import tempfile
import weakref
from functools import cached_property
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _native
from ._inputs import Path
from ._pictures import Figure
from ._tables import read_table
from .errors import FailedError, InputError, warn_of_all

if TYPE_CHECKING:
    import pandas

# They are read at once. As long as they stay the same, the folder holds the same study.
SMALL_FILES = ("manifest.json", "summary.csv", "runs.csv")
FORMAT = 1


class Result:
    """A result folder. Each of its tables is an attribute and a pandas DataFrame: `summary`, `runs`, `links`, and so
    on. `table_names` lists them."""

    def __init__(self, folder: Path, *, _scratch: "tempfile.TemporaryDirectory[str] | None" = None) -> None:
        self.folder = pathlib.Path(folder).absolute()
        self._is_temporary = _scratch is not None
        if _scratch is not None:
            weakref.finalize(self, _scratch.cleanup)
        self._small_files = self._read_small_files()
        self._tables: dict[str, pandas.DataFrame] = {}
        self.manifest = self._read_manifest()
        """What produced the results, with the resolved scenario."""
        self.table_names = sorted(path.stem for path in self.folder.glob("*.csv"))

    @property
    def summary(self) -> "pandas.DataFrame":
        """One row for each sweep point, with means, 95% intervals and paired differences."""
        return self.table("summary")

    @property
    def runs(self) -> "pandas.DataFrame":
        """One row for each run."""
        return self.table("runs")

    @property
    def warnings(self) -> list[str]:
        """Why some of the results should not be trusted."""
        return list(self.manifest.get("warnings", []))

    def table(self, name: str) -> "pandas.DataFrame":
        """The table of the file `name.csv`. It is read when it is first asked for."""
        if name not in self.table_names:
            raise InputError(str(self.folder), f"there is no table {name}", _choices(self.table_names))
        if name not in self._tables:
            file = f"{name}.csv"
            if file not in self._small_files:
                self._require_unchanged()
            self._tables[name] = read_table(self._small_files.get(file, self.folder / file), self._text_keys())
        return self._tables[name]

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """The figures of the report by name, the main one first."""
        self._require_unchanged()
        return {name: Figure(svg) for name, svg in _native.figures(self.folder)}

    def __getattr__(self, name: str) -> "pandas.DataFrame":
        names = self.__dict__.get("table_names", [])
        if name not in names:
            hint = '; it is written with "output.requests": True' if name == "requests" else ""
            raise AttributeError(f"the result has no table or attribute {name}{hint}; its tables are {names}")
        return self.table(name)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """A temporary folder ends with its result, so a copy takes the files along."""
        if not self._is_temporary:
            return super().__reduce_ex__(protocol)
        paths = [*self.folder.glob("*"), *self.folder.glob("[!.]*/**/*")]
        return _of_files, ({path.relative_to(self.folder): path.read_bytes() for path in paths if path.is_file()},)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.table_names})

    def __repr__(self) -> str:
        try:
            rows = self._overview
        except FailedError:
            return f"<Result in {self.folder}, which has changed>"
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        curve = next((figure.svg for figure in self.figures.values()), "")
        titles, *rows = self._overview
        table = _html_row("th", titles) + "".join(_html_row("td", row) for row in rows)
        warnings = "".join(f"<p>Warning: {html.escape(text)}.</p>" for text in self.warnings)
        return f'<div style="max-width: 560px">{curve}</div><table>{table}</table>{warnings}'

    @cached_property
    def _overview(self) -> list[list[str]]:
        self._require_unchanged()
        return _native.overview(self.folder)

    def _read_small_files(self) -> dict[str, bytes]:
        try:
            return {name: (self.folder / name).read_bytes() for name in SMALL_FILES}
        except OSError as error:
            if (self.folder / ".defragsim").is_dir() and not (self.folder / "manifest.json").exists():
                cause = "its study was stopped, or is still running, so it has no tables yet"
                remedy = "run it again with the same folder, which does only the missing runs"
            else:
                cause = f"cannot read these results: {error}"
                remedy = "name a folder that `defragsim run` wrote"
            raise InputError(str(self.folder), cause, remedy) from None

    def _read_manifest(self) -> dict[str, Any]:
        place = str(self.folder / "manifest.json")
        try:
            manifest = json.loads(self._small_files["manifest.json"])
        except ValueError as error:
            raise InputError(place, f"the file is damaged: {error}", "run the study again in that folder") from None
        if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
            cause = f"this is no manifest of format {FORMAT}"
            raise InputError(place, cause, "use the defragsim that wrote it, or a later one")
        return manifest

    def _require_unchanged(self) -> None:
        """The tables of another study must not pass for this one's."""
        try:
            is_unchanged = self._read_small_files() == self._small_files
        except InputError:
            is_unchanged = False
        if not is_unchanged:
            raise FailedError(f"{self.folder} no longer holds these results; give each study its own folder")

    def _text_keys(self) -> list[str]:
        sweeps = self.manifest.get("scenario", {}).get("sweep", {})
        return [key for key, values in sweeps.items() if all(isinstance(value, str) for value in values)]


def load(folder: Path) -> Result:
    """Reads the results that `run` or the command has written to a folder."""
    result = Result(folder)
    finished = result.manifest.get("finished_runs")
    planned = result.manifest.get("runs")
    if finished != planned:
        warn_of_all([f"{folder} holds only {finished} of the {planned} runs of its study"])
    return result


def scratch_folder() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="defragsim-")


def _of_files(files: dict[pathlib.Path, bytes]) -> Result:
    scratch = scratch_folder()
    for name, content in files.items():
        path = pathlib.Path(scratch.name, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return Result(scratch.name, _scratch=scratch)


def _choices(names: list[str]) -> str:
    return f"choose one of {', '.join(names)}"


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"
