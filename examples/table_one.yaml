# Figures 7 and 8 from your own Table 1. Put in what the printed paper says, and run:
#     make table-one
# The values below are our assumptions. Notebook 13 fits big: [21, 140] with map_room: kept.
version: 2
notebooks: [06_offered_load, 07_burst_size_ratio]
parameters:
  small: [1, 20]      # least and greatest size of a small burst, in slots
  big: [21, 100]      # the same for a big burst; sizes are uniform between them
  bsr_reading: share  # BSR is small over all bursts (share), or small over big (ratio)
  frame: paper        # 60×28 with a preamble; or 20mhz, 10mhz, 5mhz, or a bare grid as 60x28
  map_room: grows     # how the map gets its room: grows, kept, columns or area
  repetition: 1       # of the maps: 1, 2, 4 or 6
  uplink_grants: 0    # entries in the UL-MAP
  factors: listing    # which shapes are kept: listing or frame
  overflow: stage3    # where bursts past the admitted ones join: stage3 or stage2
  equal: all          # how many equal bursts a cell of the matrix holds: all, once or refill
  frames: 1000        # frames for each point

# Where the table leaves a choice, move its line here and list the candidates.
# matrix:
#   map_room: [grows, kept]
