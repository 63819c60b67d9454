"""The traffic in a user's file: `compare_file`, and the sizes that a study can draw from it."""
