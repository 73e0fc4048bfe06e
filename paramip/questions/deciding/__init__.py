"""--decide: the choice to make now that loses least in the worst case, when the rest can follow the parameters."""
