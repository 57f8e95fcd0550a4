"""How things look and are worded."""
