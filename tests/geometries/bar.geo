// A bar along x, one cell wide, with an odd number of cells. The middle one is the group "weak", and the width
// narrows towards it by the share `waist`.
DefineConstant[ length = 100, width = 1, cells = 11, waist = 0, order = 1, quads = 1 ];
h = length / cells;
x[] = {0, (length - h) / 2, (length + h) / 2, length};
For i In {0:3}
  half = width / 2 * (i % 3 == 0 ? 1 : 1 - waist);
  Point(i + 1) = {x[i], -half, 0};  Point(i + 5) = {x[i], half, 0};
  Line(i + 1) = {i + 1, i + 5};
  If (i > 0)
    Line(i + 10) = {i, i + 1};  Line(i + 20) = {i + 4, i + 5};
    Curve Loop(i) = {i + 10, i + 1, -(i + 20), -i};  Plane Surface(i) = {i};
  EndIf
EndFor
Transfinite Curve {:} = 2;
Transfinite Curve {11, 13, 21, 23} = (cells + 1) / 2;
Transfinite Surface {:};
Mesh.RecombineAll = quads;  Mesh.ElementOrder = order;
Physical Surface("strong") = {1, 3};  Physical Surface("weak") = {2};
Physical Curve("left") = {1};  Physical Curve("right") = {4};  Physical Point("pin") = {1};
Physical Curve("side") = {11, 12, 13};  Physical Point("corner") = {4};
