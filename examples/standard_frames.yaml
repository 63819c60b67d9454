# What do the standard's frames, and a map repeated for distant receivers, do to efficiency?
version: 2
notebooks: [07_burst_size_ratio]
parameters:
  frames: 200
  bsrs: [0.0, 0.25, 0.5, 0.75, 1.0]
matrix:
  frame: [20mhz, 10mhz, 5mhz]
  repetition: [1, 2, 4]
