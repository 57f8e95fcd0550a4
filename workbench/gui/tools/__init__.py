"""What the mouse does on the traces."""
