// A quarter of a thick pipe's section, or with `solid` a slice of the pipe. `cells` 0 gives triangles or tetrahedra,
// 1 quadrangles or hexahedra, and 2 wedges. `count` cells lie along the bore.
DefineConstant[ solid = 0, cells = 0, order = 1, incomplete = 0, count = 12 ];
inner = 30;  outer = 60;  h = Pi / 2 * inner / count;
Point(1) = {0, 0, 0};  Point(2) = {inner, 0, 0, h};  Point(3) = {outer, 0, 0, 2 * h};
Point(4) = {0, outer, 0, 2 * h};  Point(5) = {0, inner, 0, h};
Line(1) = {2, 3};  Circle(2) = {3, 1, 4};  Line(3) = {4, 5};  Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};  Plane Surface(1) = {1};
If (cells == 1)
  Transfinite Curve {2, 4} = count + 1;  Transfinite Curve {1, 3} = count / 2 + 1;
  Transfinite Surface {1};  Recombine Surface {1};
EndIf
If (solid)
  If (cells)
    s[] = Extrude {0, 0, 10} { Surface {1}; Layers {1}; Recombine; };
  Else
    s[] = Extrude {0, 0, 10} { Surface {1}; };
  EndIf
  Physical Volume("concrete") = {s[1]};  Physical Surface("ends") = {1, s[0]};
  Physical Surface("y0") = {s[2]};  Physical Surface("x0") = {s[4]};  Physical Surface("bore") = {s[5]};
  Physical Surface("rim") = {s[3]};
Else
  Physical Surface("concrete") = {1};
  Physical Curve("y0") = {1};  Physical Curve("x0") = {3};  Physical Curve("bore") = {4};  Physical Curve("rim") = {2};
EndIf
Mesh.ElementOrder = order;  Mesh.SecondOrderIncomplete = incomplete;
