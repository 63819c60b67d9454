"""Runs notebooks through papermill, alone or in batches, and judges the numbers that they write."""
