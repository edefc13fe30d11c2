"""What the shop does. Pages and commands call these functions, and pass in the time."""
