import errno
import gzip
import lzma

import pytest

from ldsymc import InputError, LimitError
from ldsymc.support.files import write_files


def writing(content):
    return lambda out: out.write(content)


def test_no_file_changes_unless_every_writer_succeeds(tmp_path):
    def fill_the_disk(out):
        out.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(LimitError, match="b: No space left"):
        write_files({tmp_path / "a": writing(b"new"), tmp_path / "b": fill_the_disk})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".xz", lzma)])
def test_compressed_files_depend_on_their_content_alone(tmp_path, suffix, module):
    first, second = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    write_files({first: writing(b"text"), second: writing(b"text")})
    assert module.decompress(first.read_bytes()) == b"text"
    assert first.read_bytes() == second.read_bytes()


def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_files({link: writing(b"new")})
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.parametrize("name", ["missing/out.cnf", "."])
def test_a_path_that_cannot_be_written_is_named(tmp_path, name):
    with pytest.raises(InputError, match=f"cannot write {tmp_path / name}"):
        write_files({tmp_path / name: writing(b"")})
