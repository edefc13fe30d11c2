"""Getting orders in on the page."""
