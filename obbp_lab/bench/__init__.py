"""Benchmarks. Every figure of speed is a ratio of times taken in one run."""
