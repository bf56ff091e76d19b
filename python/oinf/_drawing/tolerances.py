"""The tolerances of drawing. Each is a share of the box that is drawn."""

# A side that an LP moves by less than this is finished, so the picture errs inward.
RESOLUTION = 1e-6
# The same, once a solid has `MANY_CORNERS` corners. It is still about a pixel.
COARSE_RESOLUTION = 2e-3
MANY_CORNERS = 2000
# Corners closer than this are drawn as one.
SAME_CORNER = 1e-12
# Corners this near to a side of the box lie on it, so the edge between them is not drawn.
ON_SIDE = 1e-7
# Triangles whose planes agree to this many decimals are drawn as one face.
PLANE_DECIMALS = 7
