// Two unit squares side by side, or two cubes. With `recombine` the right one has quadrangles or hexahedra.
DefineConstant[ cells = 2, order = 1, solid = 0, recombine = 0 ];
Point(1) = {0, 0, 0};  Point(2) = {1, 0, 0};  Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0};  Point(5) = {1, 1, 0};  Point(6) = {0, 1, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};   Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7};  Plane Surface(2) = {2};
Transfinite Curve {:} = cells + 1;
If (recombine)
  Transfinite Surface {2};  Recombine Surface {2};
EndIf
Mesh.ElementOrder = order;  Mesh.SecondOrderIncomplete = 1;

Physical Point("pin", 1) = {1};  Physical Point("top", 2) = {6};
If (solid)
  If (recombine)
    a[] = Extrude {0, 0, 1} { Surface {1}; Layers {cells}; Recombine; };
    b[] = Extrude {0, 0, 1} { Surface {2}; Layers {cells}; Recombine; };
  Else
    a[] = Extrude {0, 0, 1} { Surface {1}; };
    b[] = Extrude {0, 0, 1} { Surface {2}; };
  EndIf
  Physical Curve("edge", 1) = {6};
  Physical Surface("left", 1) = {a[5]};  Physical Surface("right", 3) = {b[3]};
  Physical Surface("joint", 4) = {a[3]};  Physical Surface("bottom", 5) = {a[2], b[2]};
  Physical Volume("soft", 1) = {a[1]};  Physical Volume("hard", 6) = {b[1]};  Physical Volume("all", 7) = {a[1], b[1]};
Else
  Physical Curve("left", 1) = {6};  Physical Curve("right", 3) = {3};
  Physical Curve("joint", 4) = {7};  Physical Curve("bottom", 5) = {1, 2};
  Physical Surface("soft", 1) = {1};  Physical Surface("hard", 6) = {2};  Physical Surface("all", 7) = {1, 2};
EndIf
