// A plate 120 by 80 with a slot from the middle of its lower side, 2 wide and 40 deep. `half` keeps x > 0 alone.
// The two halves mirror one another cell by cell. The leg is the part to the right of the slot.
DefineConstant[ half = 0, cells = 4 ];
xs[] = {0, 1, 60, -1, -60};
For i In {0:4}
  For j In {0:2}
    Point(10 * i + j + 1) = {xs[i], 40 * j, 0};
  EndFor
  Line(100 + 10 * i) = {10 * i + 1, 10 * i + 2};  Line(101 + 10 * i) = {10 * i + 2, 10 * i + 3};
  Transfinite Curve {100 + 10 * i, 101 + 10 * i} = cells + 1;
EndFor
from[] = {0, 1, 0, 3};  to[] = {1, 2, 3, 4};
For k In {0:3 - 2 * half}
  For j In {0:2}
    Line(200 + 10 * k + j) = {10 * from[k] + j + 1, 10 * to[k] + j + 1};
    Transfinite Curve {200 + 10 * k + j} = 2 + (k % 2) * cells;
  EndFor
  For j In {1 - k % 2:1}
    Curve Loop(10 * k + j + 1) = {200 + 10 * k + j, 100 + 10 * to[k] + j, -(201 + 10 * k + j), -(100 + 10 * from[k] + j)};
    Plane Surface(10 * k + j + 1) = {10 * k + j + 1};
  EndFor
EndFor
Transfinite Surface {:};  Recombine Surface {:};
Mesh.ElementOrder = 2;
Physical Surface("concrete") = Surface {:};
Physical Curve("middle") = {101};  Physical Point("top") = {3};  Physical Curve("right") = {120, 121};
If (!half)
  Physical Curve("left") = {140, 141};
  Physical Surface("leg") = {11};  Physical Surface("rest") = {2, 12, 22, 31, 32};
  Physical Curve("foot") = {210};  Physical Curve("knee") = {211};
EndIf
