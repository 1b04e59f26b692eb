"""Random use of the real window: a `world` of files, `moves` in it, `checks`, and a `run`."""
