"""Four packers of OBBP's time, a file each. `map_room` and `remaining` are their helpers."""
