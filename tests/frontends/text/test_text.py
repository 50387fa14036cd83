"""Files as people save them, and places in them."""

import unicodedata

import pytest

from ldsymc.errors import InputError
from ldsymc.frontends import Source

TEXT = "type Café // “quoted” – 5 €\np(Café)\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_ordinary_encoding_gives_the_same_text(tmp_path, encoding, line_end):
    (tmp_path / "file").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert Source.read(tmp_path / "file").text == TEXT


def test_decomposed_accents_are_composed():
    assert Source("file", unicodedata.normalize("NFD", TEXT)).text == TEXT


def test_a_binary_or_missing_file_is_bad_input(tmp_path):
    (tmp_path / "binary").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match="not a text file"):
        Source.read(tmp_path / "binary")
    with pytest.raises(InputError, match="cannot read"):
        Source.read(tmp_path / "missing")


def test_places_are_right_in_any_order():
    source = Source("file", "ab\n\ncd\ne")
    places = [source.place(offset) for offset in (7, 0, 5, 3, 2, 8)]
    expected = [(4, 1, "e"), (1, 1, "ab"), (3, 2, "cd"), (2, 1, ""), (1, 3, "ab"), (4, 2, "e")]
    assert [(place.line, place.column, place.source_line) for place in places] == expected


@pytest.mark.parametrize("start", ["// Zoë\r\n// Zoë ", "\ufeff//\n// Zoe "])
def test_a_stray_byte_in_utf8_is_located(start):
    source = Source.of_bytes("a.idp", start.encode() + b"\x92s \xe9")
    assert source.text.endswith(start[-4:] + "’s é")
    assert [str(notice.place) for notice in source.notices] == ["a.idp:2:8"]


def test_windows_1252_stays_itself_where_it_happens_to_look_like_utf8():
    text = "« café\xa0» Zoë"
    source = Source.of_bytes("a.idp", text.encode("cp1252"))
    assert (source.text, source.notices) == (text, [])
