// A unit square or cube of irregular cells. `cells` is 0 for triangles or tetrahedra, 1 for quadrilaterals or
// hexahedra, 2 for wedges, and 3 for a mixture of the last two, or in the plane of the first two.
DefineConstant[ solid = 0, order = 1, complete = 0, cells = 0, h = 0.45 ];
Point(1) = {0, 0, 0, h};  Point(2) = {0.6, 0, 0, h};  Point(3) = {1, 0, 0, h};
Point(4) = {1, 1, 0, h};  Point(5) = {0.35, 1, 0, 0.7 * h};  Point(6) = {0, 1, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};  Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7};  Plane Surface(2) = {2};
If (cells % 2)
  Transfinite Curve {:} = 3 + 2 * Floor(0.3 / h) Using Progression 1.2;
  Transfinite Surface {:};
  Recombine Surface {1:(cells == 1 ? 2 : 1)};
EndIf
Mesh.ElementOrder = order;  Mesh.SecondOrderIncomplete = 1 - complete;

If (solid && cells)
  Extrude {0, 0, 1} { Surface {1, 2}; Layers {{1, 1}, {0.4, 1}}; Recombine; }
ElseIf (solid)
  Extrude {0, 0, 1} { Surface {1, 2}; }
EndIf
e = 1e-6;
For face In {0:3 + 2 * solid}
  box[] = {-e, -e, -e, 1 + e, 1 + e, 1 + e};
  axis = Floor(face / 2);
  box[axis] = face % 2 - e;  box[axis + 3] = face % 2 + e;
  If (solid)
    Physical Surface(Sprintf("face%g", face)) = Surface In BoundingBox {box[0], box[1], box[2], box[3], box[4], box[5]};
  Else
    Physical Curve(Sprintf("face%g", face)) = Curve In BoundingBox {box[0], box[1], box[2], box[3], box[4], box[5]};
  EndIf
EndFor
If (solid)
  Physical Volume("body") = Volume {:};
Else
  Physical Surface("body") = {1, 2};
EndIf
Physical Point("origin") = {1};  Physical Point("on_x") = {3};  Physical Point("on_y") = {6};  Physical Point("inner") = {5};
