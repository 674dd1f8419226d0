"""The physics: a surface goes in, an operator and right-hand sides come out."""
