"""Gurobi and SCIP behind one function, and HiGHS for linear relaxations."""

from roadroute.steiner.solvers.choice import solve_mip
from roadroute.steiner.solvers.mip import Cut, Mip, MipResult, Rows, Separator
from roadroute.steiner.solvers.relaxation import solve_lp

__all__ = ["Cut", "Mip", "MipResult", "Rows", "Separator", "solve_lp", "solve_mip"]
