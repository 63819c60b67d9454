from math import inf, nan

import pytest

from obbp_core import Frame
from obbp_lab.experiment import Study, check_claims
from obbp_lab.experiment.intervals import Estimate
from obbp_lab.experiment.studies.claims import Finding


@pytest.mark.parametrize(
    ("ours", "accepted", "verdict"),
    [
        ((99, 98.5, 99.5), (98, 100), "replicates"),
        ((97, 96.5, 97.5), (98, 100), "does not replicate"),
        ((101, 100.5, 101.5), (98, 100), "does not replicate"),
        ((98.2, 97.9, 98.5), (98, 100), "unclear"),
        ((99, nan, nan), (98, 100), "unclear"),
        ((0, 0, 0), (0, inf), "does not replicate"),
        ((nan, nan, nan), (0, inf), "not applicable"),
    ],
)
def test_verdicts(ours, accepted, verdict):
    assert Finding("", "", "", Estimate(*ours), "", *accepted).verdict == verdict


def test_a_packer_that_places_nothing_fails_the_claims():
    def idle(sizes, frame):
        return []

    claims = check_claims(Study(algorithm=idle, frames=3)).set_index("topic")["verdict"]
    assert set(claims[["peak", "range"]]) == {"does not replicate"}
    assert set(claims[["fewest", "direction", "stairs"]]) == {"not applicable"}


def test_gains_have_the_sign_of_the_variant_named_first():
    def biased(sizes, frame, *, prefer="fewest", direction="vertical"):
        return [(0, 0, 0, 10, 10)] if (prefer, direction) == ("fewest", "vertical") else []

    study = Study(algorithm=biased, frame=Frame(100, 10), small=(10, 10), big=(10, 10), frames=3)
    ours = check_claims(study).set_index("topic")["ours"]
    assert (ours["fewest"], ours["direction"], ours["peak"]) == pytest.approx((1, 1, 1))
