"""HiGHS as an engine of the ladder."""
