"""What is being solved, behind the Problem protocol."""
