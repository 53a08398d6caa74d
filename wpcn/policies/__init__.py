"""Functions that take a scenario and return a ``Solution``."""
