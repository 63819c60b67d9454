"""Tables that other programs wrote: they read rightly, or the user is told."""

import csv
import io
import re

import pandas as pd
import pytest
from fuzzing import examples, mutations
from hypothesis import given
from hypothesis import strategies as st

from obbp_core import Frame
from obbp_lab._support.mcs import mcs_named
from obbp_lab.formats import Burst, pack_bursts, parse_bursts, read_bursts, to_pcap


def sizes(text, **options):
    return [(f.frame, [b.slots for b in f.bursts]) for f in parse_bursts(text, **options)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("7\t1\t30\n7\t2\t50\n8\t1\t9\n", {"frame": 1, "slots": 3}),
        ("7\t\t30\n7\tb\t50\n8\t\t9\n", {"frame": 1, "slots": 3}),
        ("7\t\tI\t\t0\t\t30\n7\t\tP\t\t4\t\t50\n8\t\tB\t\t8\t\t9\n", {"frame": 1, "slots": 4}),
        ("  7   a    30\n  7   b    50\n  8   c     9\n", {"frame": 1, "slots": 3}),
        ("7,30\n7,50\n8,9", {"frame": 1, "slots": 2}),
        ("7;0,5;30\n7;1,5;50\n8;2,5;9", {"frame": 1, "slots": 3}),
        ("A trace\nframe,len\n7,30\n7,50\n8,9", {"slots": 2}),
        ("t,Size (slots)\n7,30\n7,50\n8,9", {"frame": "T", "slots": "size (slots)"}),
        ("# t len\n7 30\n7 50\n8 9", {"frame": "t", "slots": "len"}),
        ("frame,slots,n\n7,x,30\n7,y,50\n8,z,9", {"slots": "n"}),
        ("frame,slots,priority\n7,30,high\n7,50,low\n8,9,low", {"priority": None}),
        ('frame\tslots\tnote\n7\t30\t"5 in\n7\t50\t"a" b\n8\t9\t#N/A', {}),
        ("frame,slots,note\n7,30," + "x" * 200_000 + "\n7,50,\n8,9,", {}),
        ('"frame","slots","priority"\n7,30,NA\n7,50,NA\n8,9,1', {}),
        ('[{"t": 7, "n": 30}, {"t": 7, "n": 50}, {"t": 8, "n": 9}]', {"frame": "t", "slots": "n"}),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_columns_by_name_or_number(text, columns, caplog):
    assert sizes(text, columns=columns) == [(7, [30, 50]), (8, [9])]
    assert not caplog.text


def test_one_mcs_for_the_rows_that_have_none():
    # A slot holds 27 bytes at 64QAM 3/4, and 6 at QPSK 1/2.
    assert sizes("I 2701\nP 27", columns={"bytes": 2}, mcs="64qam 3/4") == [(None, [101, 1])]
    assert sizes("bytes,mcs\n54,\n54,QPSK 1/2", mcs="64QAM 3/4") == [(None, [2, 9])]


@pytest.mark.parametrize(
    ("text", "warning", "settled"),
    [
        ("1 2 30\n1 3 50\n", "may be a table.*--column slots=", {"columns": {"slots": 3}}),
        ("[1 30; 2 50]", "may be a table", None),
        ("FrameNo,slots\n1,5", "--column frame=frameno", {"columns": {"frame": "FrameNo"}}),
        ("slots,priorty\n1,5", "--column priority=priorty", {"columns": {"priority": None}}),
        ('[{"slots": 1, "modulation": "x"}]', "--column mcs=", {"columns": {"mcs": None}}),
        ("frame,slots\n1,5\n2,6\n1,7", "line 4: frame '1'.*--apart split", {"apart": "merge"}),
        ("id,slots,note\na,5,x\nb,6", "line 3: .*2 cells under a header of 3.*--column", None),
        ('"id" "slots"\n"1" "a" 5', "a cell more than the header.*--column", None),
        ("id,slots\na,5\n# b,6", "line 3: .*skipped as a comment", None),
    ],
)
def test_what_could_be_misread_gets_one_warning(text, warning, settled, caplog):
    parse_bursts(text)
    assert len(caplog.messages) == 1 and re.search(warning, caplog.text)
    if settled:
        parse_bursts(text, **settled)
        assert len(caplog.messages) == 1


def test_a_frame_number_that_wraps_around():
    text = "frame,slots\n9,1\n9,2\n0,3\n9,4"
    assert sizes(text) == [(9, [1, 2, 4]), (0, [3])]
    assert sizes(text, apart="split") == [(9, [1, 2]), (0, [3]), (9, [4])]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("t,who,Size (slots)\n1,a,4\n", {}, r"1 't', 2 'who'.*--column .slots=Size \(slots\)"),
        ("1 I 500\n2 P 70\n", {}, "1 '1', 2 'I', 3 '500'.*--column slots=NUMBER"),
        ("t,n\n1,4\n", {"slots": "len"}, "no column of 'len'.*1 't', 2 'n'"),
        ("t,slots\n1,4\n", {"frame": "frm"}, "no column 'frm' for frame.*1 't', 2 'slots'"),
        ("1,4\n2,5", {"slots": 3}, "no column 3 for slots.*2 columns"),
        ("a,NA\nb,5", {"slots": 2}, "line 1: slots must be a whole number"),
        ("1\n2", {"slots": 0}, "column number of slots"),
        ("1\n2", {"size": 1}, "unknown role 'size'"),
        ("1\n2", {"bytes": 1}, "--mcs NAME"),
        ('[{"n": 1}]', {}, "1 'n'.*--column slots=NAME"),
    ],
)
def test_a_refusal_lists_the_columns(text, columns, message):
    with pytest.raises(ValueError, match=message):
        parse_bursts(text, columns=columns)


def test_an_unknown_mcs_is_never_signalled():
    assert mcs_named("16QAM-CTC-3/4") == mcs_named("16-QAM (CC) 3/4") == "16QAM 3/4"
    (source,) = parse_bursts("slots,mcs\n4,8PSK")
    packed = pack_bursts(source, Frame.preset("5mhz"))
    with pytest.raises(ValueError, match="unknown mcs '8PSK'"):
        to_pcap([packed.packing], [[burst.mcs for burst in packed.bursts]])


# An id starts and ends with a letter: blanks around a cell are dropped, and # starts a comment.
ids = st.text(" ,;\t|:\nab甲é", max_size=5).map("x{}y".format)
rows = st.lists(
    st.tuples(ids, st.integers(0, 3000), st.none() | st.integers(0, 9)), min_size=1, max_size=6
)
dialects = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t| :~"),
        "quotechar": st.sampled_from("\"'"),
        "quoting": st.sampled_from(
            [csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC, csv.QUOTE_NONE]
        ),
        "lineterminator": st.sampled_from(["\n", "\r\n"]),
        "doublequote": st.booleans(),
        "escapechar": st.just("\\"),
    }
)


@examples(300)
@given(rows, dialects, st.sampled_from(["csv", "pandas", "with index"]), st.permutations(range(3)))
def test_any_dialect_reads_back(rows, dialect, writer, order):
    names = [("id", "slots", "priority")[at] for at in order]
    table, file = [[row[at] for at in order] for row in rows], io.StringIO(newline="")
    if writer == "csv":
        csv.writer(file, **dialect).writerows([names, *table])
    else:
        options = {"sep" if key == "delimiter" else key: value for key, value in dialect.items()}
        pd.DataFrame(table, columns=names).to_csv(file, index=writer == "with index", **options)
    (frame,) = read_bursts(io.BytesIO(file.getvalue().encode()))
    assert frame.bursts == [Burst(slots, name, priority) for name, slots, priority in rows]


SEEDS = [
    b'frame,id,bytes,mcs,priority\n1,"a,b",1200,16QAM 3/4,2\n2,c,12,QPSK 1/2,\n',
    b"sep=;\n# note\nid;slots\na;12,0\n",
    b"1\t\tI\t\t500\n2\t\tP\t\t70\n",
    b'"id" "slots"\n"1" "a" 5\n',
    b"b = array([100., 88.,\n 4.], dtype=float32) % x",
    b'[{"id": "a", "slots": 100, "x": [1]}, 4]',
    "id\tslots\n甲\t4\n".encode("utf-16"),
]
choices = st.dictionaries(
    st.sampled_from(["slots", "bytes", "frame", "id", "mcs", "priority"]),
    st.integers(1, 4) | st.sampled_from([None, "id", "slots", "x"]),
    max_size=2,
)


@examples(1000)
@given(mutations(SEEDS), choices, st.sampled_from([None, "QPSK 1/2"]))
def test_any_bytes_are_read_or_refused(data, columns, mcs):
    try:
        frames = read_bursts(io.BytesIO(data), columns=columns, mcs=mcs)
    except ValueError as error:
        assert str(error).startswith("the input")
    else:
        assert all(type(b.slots) is int and b.slots >= 0 for f in frames for b in f.bursts)


@pytest.mark.parametrize(("between", "line"), [("", 2), ("\n", 3), ("# a note\n\n", 4)])
def test_the_warning_of_row_names_gives_the_first_rows_line(between, line, caplog):
    assert sizes(f'"id","slots"\n{between}"1","a",5\n"2","b",6\n') == [(None, [5, 6])]
    assert f"line {line}: each row has a cell more than the header" in caplog.text
