"""All that runs, draws, measures or goes beyond the paper. The paper itself is `obbp_core`.

Import the folder that you need, such as `obbp_lab.experiment` or `obbp_lab.plots`. The manual's
page on the architecture has a map of them.
"""
