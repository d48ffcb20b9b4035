// A quarter of a notched solid beam, in millimetres: x runs from midspan to the end, z from the middle plane outwards.
// Cells have the size `h` near the notch.
DefineConstant[ depth = 100, width = 50, h = 4 ];
x[] = {0, 0.02 * depth, 0.18 * depth, 1.25 * depth, 1.5 * depth};
y[] = {0, 0.2 * depth, depth};
columns[] = {1, Ceil(0.16 * depth / h), Ceil(0.4 * depth / h), 2};
growth[] = {1, 1, 1.2^(h / 4), 1};

// A grid of blocks, less the one that is the notch.
For row In {0:2}
  For column In {0:4}
    tag = 10 * row + column + 1;
    If (tag > 1)
      Point(tag) = {x[column], y[row], 0};
    EndIf
    If (column > 0 && tag != 2)
      Line(tag) = {tag - 1, tag};
      Transfinite Curve {tag} = columns[column - 1] + 1 Using Progression growth[column - 1];
    EndIf
    If (row > 0 && tag != 11)
      Line(50 + tag) = {tag - 10, tag};
      Transfinite Curve {50 + tag} = Ceil((y[row] - y[row - 1]) / h) + 1;
    EndIf
    If (row > 0 && column > 0 && tag != 12)
      Curve Loop(tag) = {tag - 10, 50 + tag, -tag, -(49 + tag)};
      Plane Surface(tag) = {tag};
    EndIf
  EndFor
EndFor
Transfinite Surface {:};
Recombine Surface {:};
Physical Surface("middle") = Surface {:};
Extrude {0, 0, width / 2} { Surface {:}; Layers {Ceil(width / 2 / h)}; Recombine; }

e = 1e-5 * depth;
Physical Volume("concrete") = Volume {:};
Physical Surface("midspan") = Surface In BoundingBox {-e, -e, -e, e, depth + e, width};
Physical Surface("punch") = Surface In BoundingBox {-e, depth - e, -e, x[1] + e, depth + e, width};
Physical Curve("support") = Curve In BoundingBox {x[3] - e, -e, -e, x[3] + e, e, width};
