"""The YAML model file, which ties a model to its parameters."""
