"""The search under the shop's rules: staffed hours, set-ups, materials, dates and staff."""
