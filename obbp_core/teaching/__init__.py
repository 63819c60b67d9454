"""What the notebooks show besides figures: source code, and controls to play with."""
