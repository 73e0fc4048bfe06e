"""What every part needs and that knows no optimization: files, numbers, limits and stops."""
