"""Many frames at once, kept as arrays. Each file uses only those above it:

offers      the bursts of many frames. An *offer* is the list of sizes for one frame.
traffic     a workload's offers
packings    their packings, and the measures
dispatch    hands offers to a compiled kernel, or else to `pack` one by one
space_left  the free space that Stage II's bursts leave
many        `pack_many`
"""
