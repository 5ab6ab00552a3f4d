"""Inputs and outputs that several pages share."""
