"""Identical printers, no set-ups, earliest finish: the problem known as P||Cmax."""
