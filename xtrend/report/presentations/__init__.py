"""A module for each analysis, found by its name."""
