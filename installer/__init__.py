"""Builds the Windows installer: run `python -m installer` in the checkout, on Windows or Linux.

Imports only the standard library and Reachmark's version number, and nothing imports it.
"""
