"""Small tools for all of the lab, such as checks on input and ways to read and write files."""
