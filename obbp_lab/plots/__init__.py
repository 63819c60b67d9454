"""Every drawing in the notebooks.

Each `plot_` function returns its figure, and none uses pyplot. A function that draws a single panel
also takes an `ax` to draw in.
"""

from obbp_lab.plots.ablation import plot_ablation
from obbp_lab.plots.cells import plot_neighbours, plot_sinr_map
from obbp_lab.plots.comparison import plot_cells, plot_league, plot_trade_off
from obbp_lab.plots.curves import plot_curves
from obbp_lab.plots.cuts import plot_before_and_after
from obbp_lab.plots.descent import plot_descent
from obbp_lab.plots.diagrams import plot_frame_structure, plot_scheduler
from obbp_lab.plots.evaluation import plot_figure_7, plot_figure_8
from obbp_lab.plots.frames import plot_packing, plot_rectangles, plot_slot_account, plot_trace
from obbp_lab.plots.hot_spots import plot_hot_spots, plot_policies
from obbp_lab.plots.map_cost import plot_map_cost
from obbp_lab.plots.output import save
from obbp_lab.plots.specification import plot_specification
from obbp_lab.plots.stage_two import plot_gain_map
from obbp_lab.plots.stages import (
    plot_admission,
    plot_map_growth,
    plot_move,
    plot_moves,
    plot_of_matrix,
    plot_padding,
    plot_shapes,
    plot_stack,
)
from obbp_lab.plots.steps import Steps, save_animation
from obbp_lab.plots.style import panels, shown, use_style
from obbp_lab.plots.tables import as_latex, as_table
from obbp_lab.plots.verdicts import plot_pass_rates, plot_verdicts

__all__ = [
    "Steps",
    "as_latex",
    "as_table",
    "panels",
    "plot_ablation",
    "plot_admission",
    "plot_before_and_after",
    "plot_cells",
    "plot_curves",
    "plot_descent",
    "plot_figure_7",
    "plot_figure_8",
    "plot_frame_structure",
    "plot_gain_map",
    "plot_hot_spots",
    "plot_league",
    "plot_map_cost",
    "plot_map_growth",
    "plot_move",
    "plot_moves",
    "plot_neighbours",
    "plot_of_matrix",
    "plot_packing",
    "plot_padding",
    "plot_pass_rates",
    "plot_policies",
    "plot_rectangles",
    "plot_scheduler",
    "plot_shapes",
    "plot_sinr_map",
    "plot_slot_account",
    "plot_specification",
    "plot_stack",
    "plot_trace",
    "plot_trade_off",
    "plot_verdicts",
    "save",
    "save_animation",
    "shown",
    "use_style",
]
