"""Four packers of OBBP's time, a file each. The other files are their helpers."""
