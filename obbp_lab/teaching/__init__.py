"""What the notebooks show besides figures: source code, and controls to play with.

The controls are in `playground`, which is the only module here that needs ipywidgets.
"""

from obbp_lab.teaching.listing import show_source

__all__ = ["show_source"]
