"""Benchmarks. Speeds are compared as ratios of times that were measured in the same run."""
