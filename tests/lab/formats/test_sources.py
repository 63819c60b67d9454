"""Files that are packed or opened in other ways, and tables that could be misread in silence."""

import gzip
import io
import lzma

import pytest

from obbp_lab.bench.measuring import peak_bytes
from obbp_lab.formats import bursts, parse_bursts, read_bursts

TABLE = "frame,slots\r\n1,30\r\n1,4\r\n2,9\r\n"


def sizes(frames):
    return [[burst.slots for burst in frame.bursts] for frame in frames]


def test_gzip_and_text_read_as_the_plain_file(tmp_path):
    (plain := tmp_path / "a.csv").write_bytes(TABLE.encode("utf-8-sig"))
    (packed := tmp_path / "a.gz").write_bytes(gzip.compress(TABLE.encode("utf-16")))
    with plain.open(encoding="utf-8") as text, packed.open("rb") as raw:
        for source in (packed, text, raw, io.StringIO(TABLE)):
            assert sizes(read_bursts(source)) == [[30, 4], [9]]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (io.BytesIO(gzip.compress(TABLE.encode())[:-9]), "damaged gzip"),
        (io.BytesIO(b"\x1f\x8b" + bytes(40)), "damaged gzip"),
        (io.BytesIO(lzma.compress(TABLE.encode())), "not by gzip"),
        (io.TextIOWrapper(io.BytesIO(b"\xff4"), "utf-8"), "not in utf-8"),
    ],
)
def test_what_cannot_be_read_is_named(source, message):
    with pytest.raises(ValueError, match=message):
        read_bursts(source)


def test_the_limit_holds_after_unpacking_in_little_memory():
    bomb = gzip.compress(b"1\n" * 2**20) * 2000  # four gigabytes

    def refuse():
        with pytest.raises(ValueError, match="100,000,000 bytes once it is unpacked"):
            read_bursts(io.BytesIO(bomb))

    assert peak_bytes(refuse) < bursts.MAX_BYTES / 5


@pytest.mark.parametrize("mark", ["#", "% ", "// ", "#\t"])
@pytest.mark.parametrize("between", ["\t", ",", ";"])
@pytest.mark.parametrize("size", [3, "size"])
def test_a_header_behind_a_comment_sign(mark, between, size):
    text = f"# a trace\n{mark}when|frame|size\n0.1|7|30\n0.1|7|4\n0.2|8|9\n".replace("|", between)
    assert sizes(parse_bursts(text, columns={"slots": size})) == [[30, 4], [9]]


def test_a_comment_that_may_be_a_sentence_earns_a_warning(caplog):
    text = "# when frame size\n0.1 7 30\n0.2 8 9\n"
    assert sizes(parse_bursts(text, columns={"slots": 3})) == [[30, 9]]
    assert "'frame' looks like frame. To use it, give --column frame=2" in caplog.text
    caplog.clear()
    assert sizes(parse_bursts(text, columns={"slots": 3, "frame": "frame"})) == [[30], [9]]
    assert sizes(parse_bursts("# made by us\n1 7 30\n", columns={"slots": 3})) == [[30]]
    assert not caplog.text


def test_row_names_beside_a_blank_last_column(caplog):
    header = '"frame","slots","note"\n'
    assert sizes(parse_bursts(header + '"4",7,30,\n"9",7,4,\n"2",8,9,\n')) == [[30, 4], [9]]
    caplog.clear()
    assert sizes(parse_bursts(header + "1,7,30,\n2,8,9,\n")) == [[7], [8]]
    assert "the first may be its name" in caplog.text


@pytest.mark.parametrize("value", ["NA", "<NA>", "NULL", "None", "NaT", "\\N", "-", ".", "?"])
def test_a_missing_frame_is_refused(value):
    with pytest.raises(ValueError, match=r"line 3: the frame is .* a missing value"):
        parse_bursts(f"frame;slots\n5;12\n{value};30\n")


def test_the_advice_on_a_column_of_mcs_indices_works():
    text = "mcs,bytes\n27,900\n"
    with pytest.raises(ValueError, match="give --column mcs= and then --mcs NAME"):
        parse_bursts(text, mcs="64QAM 3/4")
    assert sizes(parse_bursts(text, columns={"mcs": ""}, mcs="64QAM 3/4")) == [[34]]
