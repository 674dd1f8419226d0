"""The formats whose layout is known, each with a reader of its own."""
