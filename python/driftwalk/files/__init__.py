"""The one reader of result files."""
