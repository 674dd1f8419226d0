"""Line sources, objects, ducts and overhangs, and the field near them."""
