"""Quantities, and the few kinds of problem that give them their five forms."""
