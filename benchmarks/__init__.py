"""Benchmarks: run one with ``python -m benchmarks.<topic> [case ...]``."""
