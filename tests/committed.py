"""Holds a fresh run to the committed tables."""

from oracles import ROOT

STALE = "is stale: run `make figures` and commit the result"


def assert_numbers_are_committed(out):
    tables = list(out.glob("figures/*.csv"))
    assert tables
    for path in tables:
        committed = (ROOT / "figures" / path.name).read_text("utf-8")
        assert path.read_text("utf-8") == committed, f"{path.name} {STALE}"
