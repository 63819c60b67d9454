version: 2
notebooks: [06_offered_load]
parameters:
  beside: ["my_rule:packer", eocsa]
  frame: 30x12
  sizes_file: sizes.txt
  remix: false
  loads: [0.8, 1.0, 2.0]
  frames: 200
expect:
  - {table: fig07a_fewest_or_most, packer: "my_rule:packer", gain: {min: 0}}
