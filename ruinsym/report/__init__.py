"""Printed tables, plots and pages."""
