"""What the PC remembers of a plant's axes. docs/record.md describes it for users."""
