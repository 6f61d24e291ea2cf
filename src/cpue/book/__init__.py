"""What a chapter calls."""
