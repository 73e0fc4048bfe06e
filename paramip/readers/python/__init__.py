"""Models that Python code builds."""
