"""The dashboard: its server, background runs, and the parts that pages are drawn from."""
