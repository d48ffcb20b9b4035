// Three unit squares of one cell each, one above the other and apart.
For i In {0:2}
  p = 4 * i;
  Point(p + 1) = {0, 2 * i, 0};  Point(p + 2) = {1, 2 * i, 0};
  Point(p + 3) = {1, 2 * i + 1, 0};  Point(p + 4) = {0, 2 * i + 1, 0};
  For k In {1:4}
    Line(p + k) = {p + k, p + k % 4 + 1};
  EndFor
  Curve Loop(i + 1) = {p + 1:p + 4};  Plane Surface(i + 1) = {i + 1};
EndFor
Transfinite Curve {:} = 2;  Transfinite Surface {:};  Recombine Surface {:};
Physical Surface("brittle") = {1};  Physical Surface("tough") = {2};  Physical Surface("spring") = {3};
Physical Curve("left") = {4, 8, 12};  Physical Curve("pulled") = {2, 6};  Physical Curve("spring_end") = {10};
Physical Point("pins") = {1, 5, 9};
