"""Sizes in bits, as video traces give them."""

import io

import pytest

from obbp_lab.formats import parse_bursts
from obbp_lab.formats.packets import read_packets

MCS = "QPSK 1/2"  # a slot holds 6 bytes, which are 48 bits


def slots(text, **columns):
    return [burst.slots for burst in parse_bursts(text, columns=columns, mcs=MCS)[0].bursts]


def lengths(text, **columns):
    return list(read_packets(io.StringIO(text), columns={"time": "t", **columns}, mcs=MCS).length)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("size_bits\n48\n49\n0", "size_bits"),
        ("I 48\nP 49\nB 0", 2),
        ("bytes,slots,n\n99,99,48\n99,99,49\n99,99,0", "n"),
        ('[{"bits": 48}, {"bits": 49}, {"bits": 0}]', "bits"),
    ],
)
def test_a_burst_takes_the_slots_that_hold_its_bits(text, column, caplog):
    assert slots(text, bits=column) == [1, 2, 0] and not caplog.text


def test_a_packets_bits_are_rounded_up_to_bytes():
    assert lengths("t,n\n0.1,10128\n0.2,9\n0.3,0\n0.4,1", bits="n") == [1266, 2, 1]


@pytest.mark.parametrize("name", ["bits", "size_bits", "Size [bit]", "sizeInBits", "nbits"])
def test_bytes_that_are_named_as_bits_earn_a_warning(name, caplog):
    text = f"t,{name}\n0.1,96"
    assert (slots(text, bytes=name), lengths(text, bytes=2)) == ([16], [96])
    by_name, by_number = caplog.messages
    assert f"bits={name.lower()}" in by_name and "--column bits=2" in by_number


@pytest.mark.parametrize(
    ("text", "column"),
    [("# no type size[bit]\n1 I 96", 3), ("# no,bits\n1,96", 2), ('[{"bits": 96}]', "bits")],
)
def test_so_do_those_named_in_a_comment_or_a_record(text, column, caplog):
    assert slots(text, bytes=column) == [16] and "its name says bits" in caplog.text


@pytest.mark.parametrize("name", ["size", "bitstream_size", "orbit", "bytes (8 bits)"])
def test_other_names_earn_none(name, caplog):
    assert slots(f"t,{name}\n0.1,96", bytes=name) == [16] and not caplog.text


def test_a_column_named_bits_is_ignored_unless_it_is_asked_for(caplog):
    assert slots("bits,bytes\n4,12") == slots("bits,slots\nmany,2") == [2] and not caplog.text


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("a,b\n8,1", {"bits": "a", "bytes": "b"}, "bits or a column of bytes, not both"),
        ("a\n8.5", {"bits": "a"}, "line 2: bits must be a whole number"),
        ("a,b\n8,1,1", {"bits": "a"}, "--column bits=NUMBER"),
        ("a,b\n49,1", {"bits": "a", "slots": "b"}, "need 2 slots, not 1"),
        ("t,size_bits\n1,8\n2,8", {}, "--column bits=size_bits"),
    ],
)
def test_a_refusal_speaks_of_bits(text, columns, message):
    with pytest.raises(ValueError, match=message):
        slots(text, **columns)
