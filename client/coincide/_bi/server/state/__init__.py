"""What the server remembers of its clients: who is connected, and their settings."""
