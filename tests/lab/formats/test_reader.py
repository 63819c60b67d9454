import contextlib
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from obbp_lab.formats import Burst, parse_bursts, read_bursts

TABLE = "id,bytes,mcs,priority\nZoë,1200,16QAM 3/4,2\nb,12,QPSK 1/2,1\n"
BURSTS = [Burst(67, "Zoë", 2, "16QAM 3/4"), Burst(2, "b", 1, "QPSK 1/2")]


def read(content):
    return read_bursts(io.BytesIO(content if isinstance(content, bytes) else content.encode()))


def sizes_in(content):
    (frame,) = read(content)
    return [burst.slots for burst in frame.bursts]


@pytest.mark.parametrize(
    "text",
    [
        "12\n200\n4",
        "12,200,4",
        "12, 200, 4,\n",
        "12 200\t4",
        "12;200;4",
        "12\u00a0200\u00a04",
        "B\u00a0=\u00a0{12,\u2009200,\u202f4}",
        "# sizes in slots\n12 # first\n\n200\n4\n",
        "# slots\n12\n200\n4\n",
        "[12,200,4]",
        "[\n  12,\n  200,\n  4\n]",
        "(12, 200, 4)",
        "{12,200,4}",
        "{ # the paper's notation\n 12, 200,\n 4}.",
        "\U0001d435max={12,200,4}",
        "B\u2032 = {12, 200, 4};",
        "b = [12 200 ...\n 4]'; % MATLAB",
        "b =\n\n  Columns 1 through 2\n\n    12   200\n\n  Column 3\n\n     4\n",
        "array([ 12., 200.,   4.], dtype=float32)",
        "[np.int64(12), np.int64(200), np.int64(4)]",
        "1.2e+01\n2.0000000e+02\n4.0\n",
        "12.000\n200.000\n4.000",
        '["12", 200, 4.0]',
        '[{"Slots": 12, "note": {"a": 1}}, {"slots": 2e2}, {"slots": "4"}]',
        "Slots\n12\n200\n4\n",
        "id slots\na  12\nb 200\nc   4",
        " slots id\n0 12 'a\nb'\n1 200 c\n2 4 d\n",
        "burst id\tslots\na b\t12\nb\t200\nc\t4",
        "id;slots\na;12,0\nb;200\nc;4",
        'id,slots,note\na,12,"two\n# lines"\nb,200\n# b,7,\nid,slots,note\nc,4,',
    ],
)
def test_forms(text):
    assert sizes_in(text) == [12, 200, 4]


@pytest.mark.parametrize(
    "content",
    [
        *(TABLE.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")),
        *(TABLE.replace(",", mark) for mark in (";", "\t", " , ")),
        "sep=;\n" + TABLE.replace(",", ";"),
        'Demand in slots, bytes,,\n,,,\n# a comment, with a "\n' + TABLE,
        TABLE.replace("id,bytes,mcs", "ID, Bytes ,MCS").replace("16QAM 3/4", "qam16_3_4"),
        TABLE.replace("16QAM", "16-qam").replace("1200", "1.2e+03").replace(",2\n", ",2.0\n"),
    ],
)
def test_tables_as_people_save_them(content):
    assert read(content) == [(None, BURSTS)]


@given(st.lists(st.integers(0, 2000), min_size=1, max_size=60))
def test_what_numpy_and_pandas_write(sizes):
    column, table = io.StringIO(), io.StringIO()
    np.savetxt(column, sizes)
    np.savetxt(table, [(1, size) for size in sizes], header="frame slots")
    frame = pd.DataFrame({"slots": sizes})
    printed = [repr(sizes), repr(np.array(sizes)), str(np.array(sizes, float))]
    saved = [column.getvalue(), table.getvalue(), frame.to_csv(), frame.to_json(orient="records")]
    for text in printed + saved:
        assert sizes_in(text) == sizes


def test_frames_priorities_and_idle_rows():
    late, early = parse_bursts("frame,slots,priority\n2,5,2\n1,6,\n2.0,0,1\n2,7,\n2,8,1\n2,9,2")
    assert (late.frame, early.frame, late.order) == (2, 1, [3, 0, 4, 2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("100\n1,200\n88", "line 2: '1,200' could be one number or several"),
        ("1,200", "line 1: '1,200' could be"),
        ("100, 1,200, 88", "line 1: '1,200' could be"),
        ("100\n1,200.0\n", "line 2"),
        ("100\n1,200,000\n", "line 2"),
        ('100\n"1,200"\n', "line 2"),
        ("100\n12,5\n", "line 2: '12,5' could be"),
        ("100\n1 200\n", "line 2: '1 200' could be"),
        ("100\n1\u00a0200\n", "line 2: .* is ambiguous"),
        ("[88, 1\u2009200]", "line 1: '1 200' is ambiguous"),
        ("1.000\n88", "line 1: '1.000' among plain integers"),
        ("slots\n100\n1,200", "line 3: .*thousands separator"),
        ("id,slots\na,1,200", "line 2: .*more values than the header"),
        ("id,slots,note\na,5,\nb,1,200,\n", "line 3: .*more values"),
        ('id,slots\na,"1,200"', "line 2: '1,200' is ambiguous"),
        ("id;slots\na;1,000", "line 2: '1,000' is ambiguous"),
        ("100\n#N/A\n88", "line 2: .*#N/A"),
        ("100\n50%\n", "line 2: .*50%"),
        ("100\n2.5", "line 2: a size must be a whole number"),
        ("100\n-3", "line 2"),
        ("[1, 2, ..., 9]", r"line 1: .*\.\.\."),
        ("1.0e+03 *\n1.2 0.1", r"line 1: .*\*"),
        ("[1, 2\n", "closed by its bracket"),
        ("[1, 2]\n[3]", "nothing after it"),
        ("id,size\na,5", "line 1: .*needs a header with 'slots'"),
        ("id,bytes\na,5", "line 1: .*needs 'mcs'"),
        ("slots,Slots\n1,2", "two columns named slots"),
        ("5\nslots\n6", "line 1: there are numbers above the header"),
        ("id,slots\na,\n", "line 2: slots must be .* not empty"),
        ("id,slots\n#7,5", "line 2: .*a burst or a comment"),
        ('slots,id\n5,"a\n6,b\n', "line 2: a quotation mark"),
        ("id,slots\na,5\nb,6\nTotal,11", "line 4: .*totals"),
        ("frame,slots\n1,5\n,6", "line 3: this row names no frame"),
        ("frame,slots\n1,5\nNaN,6", "line 3: .*missing value"),
        ("bytes,mcs\n5,8PSK", "line 2: unknown mcs '8PSK'.*64QAM 5/6"),
        ("bytes,mcs\n(octets),\n5,QPSK 1/2", "line 2: bytes must be a whole number"),
        ("slots,bytes,mcs\n1,7,QPSK 1/2", "need 2 slots, not 1"),
        ('[{"slots": 1},\n {"slots": true}]', "line 2: slots must be a number"),
        ('[{"slots": 1},\n {"slots": 2,}]', "line 2: it is not valid JSON"),
        ('{"slots": [1]}', "one JSON list"),
        ('[{"a":' + "[" * 100_000, "nests too deeply"),
        (b"PK\x03\x04rest", "Save the sheet as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        ("# nothing\n", "no bursts"),
        ("1 " * 100_001, "at most 100,000 bursts"),
        ("slots\n" + "1\n" * 100_001, "line 100002: .*at most 100,000"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_refusals(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_file_past_the_limit(monkeypatch):
    monkeypatch.setattr("obbp_lab.formats.bursts.MAX_BYTES", 10)
    with pytest.raises(ValueError, match="limit of 10 bytes"):
        read("1 2 3 4 5 6")


@settings(max_examples=500)
@given(
    st.lists(
        st.sampled_from([*'0129,;. \n\t"#%[]{}():=e-', "slots", "bytes", "mcs", "frame", "sep="])
    )
)
def test_any_text_is_read_or_refused(pieces):
    with contextlib.suppress(ValueError):
        assert all(b.slots >= 0 for frame in read("".join(pieces)) for b in frame.bursts)
