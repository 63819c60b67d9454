import pytest

from obbp_lab.runner.values import convert


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("1e3", "int", 1000),
        ("010", "int", 10),
        ("1_000", "int", 1000),
        ("12345678901234567891", "int", 12345678901234567891),
        ("2", "float", 2.0),
        ("false", "bool", False),
        ("no", "bool", False),
        ("no", "str", "no"),
        ("[1, 2]", "list[float]", [1.0, 2.0]),
        ("1,2", "list[int]", [1, 2]),
        ("['a', \"b\"]", "list[str]", ["a", "b"]),
        ("[]", "list[int]", []),
    ],
)
def test_text_becomes_the_declared_type(text, kind, value):
    assert repr(convert(text, kind)) == repr(value)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("1.5", "int"),
        ("nan", "float"),
        ("1e999", "float"),
        ("0x10", "int"),
        ("1:30", "int"),
        ("", "int"),
        ("2", "bool"),
        (["1"], "int"),
        ("[1,,2]", "list[int]"),
    ],
)
def test_anything_else_is_refused(text, kind):
    with pytest.raises(ValueError, match="expected"):
        convert(text, kind)
