"""How a plan fares when prints overrun and fail."""
