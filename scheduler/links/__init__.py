"""Reads what printers are doing. Nothing here starts, stops or changes a print."""
