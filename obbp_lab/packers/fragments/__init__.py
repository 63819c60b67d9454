"""Frames in which a burst may be cut into pieces. See notebook 16. Read the files in this order.

result   what such a frame must obey, and the most that it could send
holes    the space that whole bursts leave, as rectangles
pouring  puts the other bursts into those holes, and cuts them to fit
search   tries taking whole bursts out and pouring them too, and tries other lengths of the map
cutting  `pack_fragments`: asks a packer for the whole bursts, and calls the search
"""
