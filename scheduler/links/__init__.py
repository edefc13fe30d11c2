"""Printers' states in. Nothing here changes a printer."""
