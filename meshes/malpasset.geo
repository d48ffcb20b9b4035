// The mid-height slice of the Malpasset dam as a circular arch, after Le and Bazant (2012). Metres.
// The chord runs along x; the hinges sit in the middle of the end faces.
DefineConstant[ depth = 6.78, layers = 4, segments = 48 ];
radius = 92.68 / 6.78 * depth;  half_angle = 133 / 2 * Pi / 180;

Point(1) = {0, 0, 0};
For ring In {0:2}
  r = radius + (ring - 1) * depth / 2;
  Point(10 + ring) = {-r * Sin(half_angle), r * Cos(half_angle), 0};
  Point(20 + ring) = {r * Sin(half_angle), r * Cos(half_angle), 0};
  Circle(30 + ring) = {10 + ring, 1, 20 + ring};
EndFor
For band In {0:1}
  Line(10 + band) = {10 + band, 11 + band};  Line(20 + band) = {20 + band, 21 + band};
  Curve Loop(1 + band) = {30 + band, 20 + band, -(31 + band), -(10 + band)};
  Plane Surface(1 + band) = {1 + band};
EndFor

Transfinite Curve {30:32} = segments + 1;
Transfinite Curve {10, 11, 20, 21} = layers / 2 + 1;
Transfinite Surface {1, 2};  Recombine Surface {1, 2};
Mesh.ElementOrder = 2;

Physical Surface("concrete") = {1, 2};
Physical Curve("abutments") = {10, 11, 20, 21};
Physical Point("left_hinge") = {11};  Physical Point("right_hinge") = {21};
