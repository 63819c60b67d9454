"""The environment variables by which a command speaks to the notebooks that it runs."""

RUN_MARK = "OBBP_RUN"
"""Names one run. Every process of that run inherits it."""
WORKING_FOLDER = "OBBP_WORKING_FOLDER"
"""Where the command was given. A user's packer runs there, though its notebook does not."""
PDF = "OBBP_PDF"
"""If it is not empty, figures are saved as PDF too."""
