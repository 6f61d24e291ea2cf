"""Check anyone's index table against itself."""
