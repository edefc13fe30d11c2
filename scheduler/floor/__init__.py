"""The plan beside what has really happened: what is left, what to do next, what has drifted."""
