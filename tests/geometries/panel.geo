// A panel pulled along x: with a hole (shape 0), a notch in each edge (1), or cut to an L that is bent (2).
// `layers` above 0 extrude it to a solid. `cells` is 0 for triangles or tetrahedra, 1 for quadrilaterals or
// hexahedra, and 2 for wedges.
SetFactory("OpenCASCADE");
DefineConstant[ shape = 0, size = 100, h = 4, order = 1, complete = 0, cells = 0, layers = 0 ];
Rectangle(1) = {-size / 2, -size / 2, 0, size, size};
If (shape == 0)
  Disk(2) = {0, 0.05 * size, 0, 0.15 * size};
ElseIf (shape == 1)
  Rectangle(2) = {-h / 2, -size, 0, h, 0.7 * size};
  Rectangle(3) = {-h / 2, 0.35 * size, 0, h, size};
Else
  Rectangle(2) = {-size, 0, 0, size, size};
EndIf
BooleanDifference { Surface {1}; Delete; }{ Surface {2:(shape == 1 ? 3 : 2)}; Delete; }

Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g + 0.4 * Max(Abs(x) - %g, 0), %g)", h, 0.15 * size, Max(h, size / 6));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = order;
Mesh.SecondOrderIncomplete = 1 - complete;
If (cells == 1)
  Mesh.RecombinationAlgorithm = layers > 0 ? 3 : 1;  // a leftover triangle would make an 18-node wedge
  Recombine Surface {:};
EndIf

e = 1e-4 * size;  low = -size / 2;
If (layers == 0)
  Physical Surface("concrete") = Surface {:};
  Physical Curve("held") = Curve In BoundingBox {-low - e, -size, -e, size, size, e};
  Physical Curve("pulled") = Curve In BoundingBox {-size, -size, -e, low + e, size, e};
Else
  If (cells == 0)
    Extrude {0, 0, layers * h} { Surface {:}; }
  Else
    Extrude {0, 0, layers * h} { Surface {:}; Layers {layers}; Recombine; }
  EndIf
  Physical Volume("concrete") = Volume {:};
  Physical Surface("held") = Surface In BoundingBox {-low - e, -size, -size, size, size, size};
  Physical Surface("pulled") = Surface In BoundingBox {-size, -size, -size, low + e, size, size};
EndIf
