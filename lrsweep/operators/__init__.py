"""The split operator A = L + R: its protocol and its stored forms."""
