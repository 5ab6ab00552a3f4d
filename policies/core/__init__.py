"""Distributions, quadrature, search, result types and errors that every model shares."""
