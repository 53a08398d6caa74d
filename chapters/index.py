# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% [markdown]
# # Wireless power on a budget
#
# An access point beams energy to a small device. The device stores it and spends it to send data
# back, over a channel that fades. Almost all of the beam is lost on the way, and the energy is
# limited. When should the access point charge, and how hard should the device transmit? Li, Zhou,
# Ng and Sun answer this with a constrained Markov decision process in
# {ref}`Optimal Online Transmission Policy for Energy-Constrained Wireless-Powered Communication Networks <the-paper>`
# (2019, [arXiv:1902.09071](https://arxiv.org/abs/1902.09071)).
# This book teaches their model, redraws their figures from their parameters, and then tests
# their claims. It is independent of the paper's authors.

# %% tags=["parameters", "remove-input"]
budget_bref = [0, 100, 200, 300, 500, 700, 900, 1100, 1300, 1500]

# %% tags=["remove-input"]
import wpcn
from wpcn import plots
from wpcn.book.measures import three_policies
from wpcn.book.page import Page

page = Page("index", globals(), sweeps=["budget_bref"])
headline = wpcn.sweep(page.scenario, three_policies(page.grid), **page.axes)
page.save("headline", headline, plots.curves(headline, "budget_bref"))

# %% [markdown]
# :::{result} headline
# :alt: Throughput against the energy budget for three policies: optimal, myopic and exact.
# What spending the budget well is worth. *Optimal* is the paper's policy and *myopic* its benchmark, which
# sends as much as it can now. *Exact* is the optimum without the paper's grid of actions.
# $B_\mathrm{ref}$, the unit of energy, is 1 mW for one block of time.
# :::
#
# ## Where to start
#
# **To read.** Begin with {doc}`system` and go on in order; you need probability and a first course
# in communications. In a hurry, see the {doc}`scorecard of the paper's claims <scorecard>` and
# {doc}`beyond`.
#
# **To rerun.** One line draws a figure for your own link. {doc}`rerun` has the rest.
#
# ```bash
# wpcn run energy_budget -p doppler_hz=5 -p distance_m=8,16 --out mine
# ```
#
# **To teach.** {doc}`teaching` has three lectures, a lab and projects, and says how to get the
# chapters as notebooks with or without solutions.
#
# ## How to follow the paper alongside
#
# Equations keep the paper's numbers, so {eq}`eq3` here is (3) there; ours are numbered B1, B2 and so
# on. "Fig. 2" always means the paper's figure, and "Figure 6.1" one of this book. Where the paper
# has a misprint or leaves a choice open, {doc}`errata` says what we do. Every figure is computed
# when the book is built, and links to its data.
