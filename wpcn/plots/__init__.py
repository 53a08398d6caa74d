"""Matplotlib figures of labelled Datasets, in the book's style."""

from wpcn.plots.charts import curves
from wpcn.plots.heatmaps import maps
from wpcn.plots.pictures import envelope, partition, system, trajectory

__all__ = ["curves", "envelope", "maps", "partition", "system", "trajectory"]
