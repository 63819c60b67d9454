"""What a playground says of typed text. It has no command line, so it names no flag."""

import pytest

from obbp_lab.formats.typed import EXAMPLE, typed_sizes


def test_the_papers_notation_and_idle_sizes():
    assert typed_sizes("{4,100,12}") == ([4, 100, 12], [], [0, 1, 2])
    sizes, (note,), numbers = typed_sizes("{4,0,100,0}")
    assert sizes == [4, 100] and numbers == [0, 2] and note.endswith("Idle: 2.")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b\n1 2\n3 4", "is not a size"),
        ("id,bytes\na,100", "needs 'mcs'"),
        ("bytes,mcs\n100,7", "unknown"),
        ("slots,slots\n1,2", "two columns named slots"),
        ("id,slots\na,1\nb,2,3,4", "more values than the header"),
        ('[{"a": 1}]', "no size"),
        ("{4,100", "closed by its bracket"),
        ("{4,100,x}", "'x'"),
    ],
)
def test_a_refusal_keeps_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        typed_sizes(text)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("abc", "line 1: 'abc' is not a size"),
        ("abc\n", "line 1: 'abc' is not a size"),
        ("{a,4}", "line 1: 'a' is not a size"),
        ("{4,a,12}", "line 1: a size must be a whole number from 0 up, not 'a'"),
        ("{4,a,\n12}", "line 1: a size must be a whole number from 0 up, not 'a'"),
        ("4\nb\n5", "line 2: a size must be a whole number from 0 up, not 'b'"),
        ("1,000 20", "line 1: '1,000' could be one number or several"),
        ("{}", "there are no sizes"),
        ("", "there are no sizes"),
    ],
)
def test_a_faulty_list_gets_its_cause_and_an_example_and_no_more(text, cause):
    with pytest.raises(ValueError) as refusal:
        typed_sizes(text)
    assert str(refusal.value) == f"{cause}. {EXAMPLE}"


def test_the_examples_can_be_typed():
    for example in EXAMPLE.partition("as in ")[2].split(" or "):
        assert typed_sizes(example)[:2] == ([100, 88, 48], [])


def test_a_faulty_table_still_gets_advice_on_its_header():
    with pytest.raises(ValueError, match="A table needs a header"):
        typed_sizes("a b\n1 2\n3 4")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("1 2\n3 4\n5 6", "read as one list of sizes. For a list, put it in brackets."),
        ("slots,prio\n1,2\n3,4", "looks like priority."),
        ("id,slots,note\na,1\nb,2,x", "taken as blank."),
    ],
)
def test_a_warning_becomes_a_note(text, doubt, caplog):
    (note,) = typed_sizes(text).notes
    assert note.endswith(doubt) and "--" not in note and not caplog.records


def test_a_flag_that_the_reader_typed_is_still_quoted():
    with pytest.raises(ValueError, match="'--column' is not a size"):
        typed_sizes("--column 3")
