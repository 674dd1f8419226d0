"""The cases that a config asks for: their plan, their cost and their statistics."""
