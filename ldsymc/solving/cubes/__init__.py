"""Cube and conquer: one search on many processes or on a Dask cluster, with a checkpoint.

A *cube* is a conjunction of literals. The open cubes always partition what is left of the broken problem's
models. A worker takes one and, within a budget, returns its results together with the cubes that it leaves.
That one message replaces the cube, so none is lost or counted twice, whatever happens to the worker.
"""
