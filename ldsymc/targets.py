"""Finding backends through the entry-point group `ldsymc.backends`. Each is loaded only if needed."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name

from ldsymc.backend import Backend
from ldsymc.errors import UsageError
from ldsymc.support.files import uncompressed_suffix
from ldsymc.support.wording import suggestion

DEFAULT_TARGET = "dimacs"
_PLUG_INS = "ldsymc.backends"
_COMMON = {
    "dimacs": "ldsymc_backends.dimacs:Dimacs",
    "opb": "ldsymc_backends.opb:Opb",
    "wcnf": "ldsymc_backends.wcnf:Wcnf",
}
"""These entry points are known without a search of all packages, which takes a tenth of a small run."""


def find_backend(target: str, options: Collection[str] = ()) -> Backend:
    entries = _COMMON if target in _COMMON else _entries()
    if target not in entries:
        listed = f"the targets are {', '.join(entries)}"
        raise UsageError(f"there is no target {target!r}: {listed}", hint=suggestion(target, entries))
    backend = _load(target, entries[target])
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
    return sorted(name for name, backend in _backends() if backend.keeps_objective)


def _entries() -> dict[str, str]:
    """For each target in alphabetical order, its class as `module:name`."""
    from importlib.metadata import entry_points

    # Extras in brackets may follow the name.
    found = {entry.name: entry.value.partition("[")[0] for entry in entry_points(group=_PLUG_INS)}
    return dict(sorted((found | _COMMON).items()))


def _backends() -> Iterator[tuple[str, type[Backend]]]:
    """Those that load, lazily and the common ones first. A broken plug-in must not hinder the others."""
    for name, entry in _COMMON.items():
        yield name, _load(name, entry)
    for name, entry in _entries().items():
        if name not in _COMMON:
            with suppress(UsageError):
                yield name, _load(name, entry)


def _load(target: str, entry: str) -> type[Backend]:
    try:
        backend = resolve_name(entry.replace(" ", ""))
    except Exception as error:
        raise UsageError(f"cannot load the target {target} from {entry}: {error}") from error
    if not (isinstance(backend, type) and issubclass(backend, Backend)):
        raise UsageError(f"the target {target} is {entry}, which is not a subclass of Backend")
    return backend
