// The bar of the bending cases on an unstructured mesh, turned about z by `turn` and then, if solid, about x by `tilt`.
DefineConstant[ depth = 100, width = 0, cells = 2, order = 2, quads = 0, turn = 0, tilt = 0 ];
h = depth / cells;
Point(1) = {0, -depth / 2, 0, h};  Point(2) = {2 * depth, -depth / 2, 0, h};
Point(3) = {2 * depth, depth / 2, 0, 0.8 * h};  Point(4) = {0, depth / 2, 0, h};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
Curve Loop(1) = {1:4};  Plane Surface(1) = {1};
Rotate {{0, 0, 1}, {0, 0, 0}, turn} { Surface {1}; }
Rotate {{1, 0, 0}, {0, 0, 0}, tilt} { Surface {1}; }
If (quads)
  Recombine Surface {1};
EndIf
Physical Point("pin") = {1};  Physical Point("top") = {4};  Physical Point("far") = {2};
If (width > 0)
  solid[] = Extrude {0, -width * Sin(tilt), width * Cos(tilt)} { Surface {1}; };
  Physical Volume("concrete") = {solid[1]};
  Physical Surface("left") = {solid[5]};  Physical Surface("right") = {solid[3]};
Else
  Physical Surface("concrete") = {1};
  Physical Curve("left") = {4};  Physical Curve("right") = {2};
EndIf
Mesh.ElementOrder = order;
