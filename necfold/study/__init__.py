"""Studies: their files, their grids, and running them on workers."""
