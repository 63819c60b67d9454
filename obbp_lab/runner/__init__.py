"""Runs notebooks through papermill, alone or in batches, and judges the numbers that they write.

A notebook itself needs only `convert_parameters`. The rest serves the command `obbp`.
"""

from obbp_lab.runner.injected import convert_parameters

__all__ = ["convert_parameters"]
