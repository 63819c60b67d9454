"""What every part needs, and knows nothing of packing: checks on input, and files."""
