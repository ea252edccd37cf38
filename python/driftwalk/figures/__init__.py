"""The figures of results, for `driftwalk plot` and for notebooks."""
