"""Building and rerunning the book. The model never imports this."""
