// The right half of an unnotched beam, and with `whole` its mirror image too, on a grid that is finest at midspan.
DefineConstant[ whole = 0 ];
x[] = {0, 4, 24, 80};  columns[] = {1, 5, 6};
For i In {0:3}
  Point(i + 1) = {x[i], 0, 0};
EndFor
For side In {0:whole}
  For i In {1:3}
    tag = 10 * side + i;
    If (side)
      Point(tag + 1) = {-x[i], 0, 0};
    EndIf
    Line(tag) = {i == 1 ? 1 : tag, tag + 1};
    Transfinite Curve {tag} = columns[i - 1] + 1;
  EndFor
EndFor
Extrude {0, 40, 0} { Curve {:}; Layers {10}; Recombine; }
e = 1e-6;
Physical Surface("concrete") = Surface {:};
Physical Curve("midspan") = Curve In BoundingBox {-e, -e, -e, e, 41, e};
Physical Curve("punch") = Curve In BoundingBox {-4 - e, 40 - e, -e, 4 + e, 41, e};
Physical Point("supports") = {4, whole ? 14 : 4};
Physical Point("centre") = {1};
