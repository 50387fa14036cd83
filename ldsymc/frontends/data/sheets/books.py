"""Many tables in one input: a workbook with a sheet for each symbol, or a folder with a CSV file for each."""

from dataclasses import replace
from pathlib import Path

from ldsymc.errors import InputError, Place
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import Declaration
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.data.cell_text import simplified
from ldsymc.frontends.data.options import AFTER_THE_NAME, Options, read_file, to_add
from ldsymc.frontends.data.sheets.finding import read_cells, read_delimited
from ldsymc.frontends.data.table_names import Heading, table_names
from ldsymc.frontends.data.targets import DataTarget
from ldsymc.frontends.text.sources import is_workbook
from ldsymc.support.wording import suggestion


class Book:
    """A table's title is the name of its sheet, or that of its file without the suffix."""

    def __init__(self, path: str, assembly: Assembly) -> None:
        self._path, self._assembly, self._workbook = path, assembly, None
        if is_workbook(path):
            from ldsymc.frontends.data.sheets.workbooks import Workbook

            self._workbook = Workbook(path)
            self.titles = self._workbook.titles
        else:
            self._files = _files(path)
            self.titles = list(self._files)
        names = table_names(
            [*map(Heading.declared, assembly.symbols)], {type_.name for type_ in assembly.types}
        )
        self.saved_as: dict[str, Declaration] = dict(zip(names, assembly.symbols, strict=True))

    def is_empty(self, title: str) -> bool:
        return self._workbook is not None and self._workbook.is_empty(title)

    def place(self, title: str) -> Place:
        return self._workbook.place(title) if self._workbook else Place(self._files[title], 1, 1)

    def read(self, title: str, declaration: Declaration, options: Options) -> RawTuples:
        if self._workbook is None:
            source = read_file(self._files[title], options, self._assembly.notices)
            return read_delimited(source, DataTarget(declaration, self._assembly, options, source.place(0)))
        target = DataTarget(declaration, self._assembly, options, self.place(title))
        return read_cells(*self._workbook.table(title, options, self._assembly.limits), target)

    def read_unasked(self, title: str, declaration: Declaration) -> RawTuples:
        """A table that no `-D` names has no place for options, so hints say how to give it one."""
        reference = f"{self._path},sheet={title}" if self._workbook else self._files[title]

        def amended(hint: str | None) -> str | None:
            return hint and hint.replace(AFTER_THE_NAME, f"after -D {declaration.name}=@{reference}")

        notices, earlier = self._assembly.notices, len(self._assembly.notices)
        try:
            tuples = self.read(title, declaration, Options())
        except InputError as error:
            raise InputError(error.message, error.place, amended(error.hint)) from None
        notices[earlier:] = [replace(notice, hint=amended(notice.hint)) for notice in notices[earlier:]]
        return tuples

    def title_for(self, declaration: Declaration, wanted: str | None) -> str:
        """The sheet that the option names, or else the one named for the symbol, or else the only one."""
        name = wanted or next(
            (n for n, d in self.saved_as.items() if d is declaration and n in self.titles), ""
        )
        name = name or declaration.name
        alike = [title for title in self.titles if simplified(title) == simplified(name)]
        if name in self.titles or len(alike) == 1:
            return name if name in self.titles else alike[0]
        filled = [title for title in self.titles if not self.is_empty(title)]
        if len(filled) == 1 and not wanted:
            return filled[0]
        hint = (
            f"it has {', '.join(self.titles)}"
            if wanted
            else to_add(*(f"sheet={t}" for t in filled[:8] or self.titles))
        )
        raise InputError(
            f"{self._path} has no sheet {name}", hint=(wanted and suggestion(name, self.titles)) or hint
        )


def _files(folder: str) -> dict[str, str]:
    try:
        paths = sorted(Path(folder).iterdir())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    tables = [path for path in paths if path.suffix.lower() in (".csv", ".tsv") and path.name[0] != "."]
    files = {path.stem: str(path) for path in tables}
    if twin := next((path for path in tables if files[path.stem] != str(path)), None):
        raise InputError(f"{twin} and {files[twin.stem]} are both for {twin.stem}", hint="remove one of them")
    return files
