"""Finding backends through the entry-point group `ldsymc.backends`. Each is loaded only if needed."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from ldsymc.backend import Backend
from ldsymc.errors import UsageError
from ldsymc.support.files import uncompressed_suffix
from ldsymc.support.wording import suggestion

DEFAULT_TARGET = "dimacs"
_PLUG_INS = "ldsymc.backends"


def find_backend(target: str, options: Collection[str] = ()) -> Backend:
    entries = _entries()
    if target not in entries:
        listed = f"the targets are {', '.join(entries)}" if entries else "install ldsymc with pip to get any"
        raise UsageError(f"there is no target {target!r}: {listed}", hint=suggestion(target, entries))
    backend = _load(entries[target])
    for option in options:
        if option not in backend.options:
            known = "; ".join(f"-O {name}: {meaning}" for name, meaning in backend.options.items())
            raise UsageError(f"the target {target} has no option {option!r}", hint=known or None)
    return backend(options)


def target_for(path: Path) -> str:
    """The target that writes files with this name's suffix, or else the default one."""
    suffix = uncompressed_suffix(path)
    return next((name for name, backend in _backends() if suffix in backend.suffixes), DEFAULT_TARGET)


def optimising_targets() -> list[str]:
    return [name for name, backend in _backends() if backend.keeps_objective]


def _entries() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in sorted(entry_points(group=_PLUG_INS), key=lambda e: e.name)}


def _backends() -> Iterator[tuple[str, type[Backend]]]:
    """Those that load, lazily and the default first. A broken plug-in must not hinder the others."""
    for name, entry in sorted(_entries().items(), key=lambda item: item[0] != DEFAULT_TARGET):
        with suppress(UsageError):
            yield name, _load(entry)


def _load(entry: EntryPoint) -> type[Backend]:
    try:
        backend = entry.load()
    except Exception as error:
        raise UsageError(f"cannot load the target {entry.name} from {entry.value}: {error}") from error
    if not (isinstance(backend, type) and issubclass(backend, Backend)):
        raise UsageError(f"the target {entry.name} is {entry.value}, which is not a subclass of Backend")
    return backend
