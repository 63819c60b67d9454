# Does OBBP still fill an overloaded frame, whatever the seed? CI runs this one.
version: 2
notebooks: [06_offered_load, 07_burst_size_ratio]
parameters:
  frames: 100
  loads: [1.0, 2.0]
  bsrs: [0.0, 0.5, 1.0]
matrix:
  seed: [1, 2]
expect:
  # The paper's lower bounds (§5.2): 89% at load 1, and 95% at load 2.
  - table: &figures [fig07a_fewest_or_most, fig07b_vertical_or_horizontal, fig08_burst_size_ratio]
    load: 1.0
    efficiency: {min: 0.89}
  - table: *figures
    load: 2.0
    efficiency: {min: 0.95}
