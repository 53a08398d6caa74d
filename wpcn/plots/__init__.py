"""Matplotlib figures of labelled Datasets, in the book's style."""

from wpcn.plots.charts import curves, maps
from wpcn.plots.pictures import partition, system, trajectory

__all__ = ["curves", "maps", "partition", "system", "trajectory"]
