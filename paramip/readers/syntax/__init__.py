"""YAML documents and linear expressions, with their places. Knows no key of the model file."""
