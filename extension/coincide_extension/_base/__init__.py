"""What every kernel builds on: its arrays, its options, how it is compiled, and how it is stopped."""
