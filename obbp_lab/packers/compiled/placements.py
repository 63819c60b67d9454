"""The columns of an array of placements, which has a row for each `Placement`."""

PLACEMENT_FIELDS = 5
BURST, ROW, COLUMN, HEIGHT, WIDTH = range(PLACEMENT_FIELDS)
