"""What is asked of the loop: a solve, and the searches built on it."""
