"""A packer of your own. From this folder: obbp pack bursts.csv --algorithm my_packer:columns"""


def columns(sizes, frame):
    """Give each burst, most urgent first, as many whole columns as it needs."""
    placements = []
    edge = frame.columns  # the columns from here to the right are taken
    for burst, size in enumerate(sizes):
        width = (size + frame.rows - 1) // frame.rows  # rounded up
        entries = len(placements) + 1
        clear_of_the_map = (edge - width) * frame.rows >= frame.overhead_slots(entries)
        if clear_of_the_map and entries <= frame.max_bursts:
            edge -= width
            placements.append((burst, 0, edge, frame.rows, width))
    return placements
