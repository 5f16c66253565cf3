"""Each figure is a ratio of two times taken in the same run. See docs/benchmarks.md."""
