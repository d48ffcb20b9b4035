// Half of a beam in four-point bending, loaded at the thirds of its span, each `thirds` depths long. Midspan is at x = 0.
DefineConstant[ depth = 100, cells = 10, thirds = 1 ];
third = thirds * depth;  pad = depth / 10;

Point(1) = {0, 0, 0};  Point(2) = {1.5 * third, 0, 0};  Point(3) = {1.5 * third, depth, 0};
Point(4) = {(third + pad) / 2, depth, 0};  Point(5) = {(third - pad) / 2, depth, 0};  Point(6) = {0, depth, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};  Plane Surface(1) = {1};
Mesh.MeshSizeMax = depth / cells;  Mesh.ElementOrder = 2;

Physical Surface("concrete") = {1};
Physical Curve("support") = {2};  Physical Curve("pad") = {4};  Physical Curve("midspan") = {6};
